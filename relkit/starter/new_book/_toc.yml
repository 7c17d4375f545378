# A chapter is listed as notebooks/KEY, and a page of book/ by its name alone.
format: jb-book
root: index
parts:
  - caption: Papers
    chapters:
      - file: notebooks/example
  - caption: Results
    chapters:
      - file: errata
      - file: verdicts
      - file: citing
      - file: bibliography
