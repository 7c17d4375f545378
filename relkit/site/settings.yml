# Jupyter Book's settings for any book that relkit builds. The book's _config.yml is laid over them.
only_build_toc_files: true

html:
  favicon: _static/favicon.svg
  home_page_in_navbar: false

execute:
  execute_notebooks: "off" # papermill has run them
  stderr_output: remove # what libraries say there depends on the machine

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]

latex:
  use_jupyterbook_latex: false

# papers.bib is generated from each paper.toml.
bibtex_bibfiles: [papers.bib]

sphinx:
  recursive_update: true
  extra_extensions: [relkit.site.sphinx.extension]
  config:
    language: en
    default_role: code
    copybutton_prompt_text: "$ "
    bibtex_reference_style: author_year
    bibtex_default_style: book
    # In this order, before the book's own. A file named only-PAGE.css is loaded on that page alone.
    html_css_files: [relkit.css, theme.css, chapters.css, pages.css, only-index.css, only-search.css, print.css]
    html_math_renderer: mathml
    html_copy_source: false
    html_use_index: false
    myst_heading_anchors: 3
    nb_code_prompt_show: Code
    nb_code_prompt_hide: Hide the code
    nb_merge_streams: true
    nb_render_markdown_format: myst
    html_context:
      default_mode: auto
    html_theme_options:
      footer_content_items: [extra-footer.html]
      navbar_persistent: []
      search_bar_text: Search the book
      toc_title: On this page
      use_download_button: false
      use_fullscreen_button: false
