# Pages in book/ are listed by name (book/guide.md is `guide`), chapters as notebooks/<key>.
format: jb-book
root: index
parts:
  - caption: The papers
    chapters:
      - file: notebooks/abo-youssef-assed
      - file: notebooks/gayathri
      - file: notebooks/el-said
      - file: notebooks/dabas-rathee-sheoran
      - file: notebooks/bashir-jan-joorel
  - caption: What follows
    chapters:
      - file: notebooks/preventive-maintenance
      - file: errata
      - file: verdicts
  - caption: Use it yourself
    chapters:
      - file: guide
      - file: api
  - caption: About the book
    chapters:
      - file: method
      - file: solver
      - file: citing
      - file: general-times
      - file: speed
      - file: architecture
      - file: adding-a-paper
      - file: bibliography
