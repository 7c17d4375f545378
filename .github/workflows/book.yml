# Tests every change, and publishes main. In the repository's settings, set Pages to "GitHub Actions".
name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:
  schedule:
    - cron: "17 4 * * 1"

permissions:
  contents: read

jobs:
  # A change is built with the recorded versions of the libraries. The weekly run takes the newest
  # that relkit allows, to warn of a library that breaks the book, and publishes nothing.
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    env:
      PIP_CONSTRAINT: ${{ github.event_name != 'schedule' && 'book/versions.txt' || '' }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - run: make test
      - run: make book
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The same tests on the oldest versions of the libraries that relkit allows.
  floors:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: tests/floors.txt
      - run: make floors

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'schedule'
    needs: [build, floors]
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5

  # Binder and Colab open a notebook from the repository. The site's copies know the repository's
  # address, from which they install relkit, so those copies go to the branch that the buttons open.
  launch:
    needs: publish
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - uses: actions/download-artifact@v4
        with:
          name: github-pages
      - run: |
          tar --extract --file artifact.tar --wildcards './notebooks/*.ipynb'
          git config user.name "The book's workflow"
          git config user.email ""
          git commit --all --allow-empty --message "Give the notebooks the repository's address"
          git push --force origin HEAD:refs/heads/published
