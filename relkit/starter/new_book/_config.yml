# Every page, PDF and citation takes these from here.
title: $title
author: Your Name # or several: [A. One, B. Two]
copyright: "$year"
version: "0.1" # raise it whenever you publish a change, since citations name it
licence: CC BY 4.0

# A chapter by others names its own authors.
# chapter_authors:
#   example: [A. One, B. Two]

# The sentence on each errata sheet that says what you worked from.
# provenance: We worked from the publisher's PDF.

# The pages that the book's PDF has beside the front page and the chapters.
pdf_pages: [citing, bibliography]

html:
  # The site's address, such as https://NAME.github.io/REPOSITORY. Citations then carry full links.
  baseurl: ""

repository:
  # The repository's address on GitHub. Readers are then told where to dispute a finding.
  url: ""
  branch: main
