// How a PDF looks. content.py calls these functions, and document.py calls `publication`.
// Colour only repeats what a sign, a word or a rule already says, so a page can be printed in black.

#let muted = rgb("#545d68")
#let accent-ink = rgb("#0b4f8a")
#let tint = rgb("#f3f5f7")
#let hairline = 0.4pt + rgb("#c5cad1")
#let inks = (good: rgb("#14663f"), bad: rgb("#a81f17"), doubt: rgb("#755200"), plain: muted)
#let washes = (good: white, bad: rgb("#f9e3e0"), doubt: rgb("#fcf2d7"), plain: white)
#let small = 9pt

// ---- Text

#let named(name, body) = [#metadata(none)#name] + body
#let paragraph(body) = { parbreak(); body; parbreak() }
#let ragged(body) = { set par(justify: false); set text(hyphenate: false); body }
#let lead-in(body) = block(sticky: true, above: 0.8em, below: 0.9em, ragged(body))
#let run-in(body) = block(sticky: true, above: 1.1em, below: 0.7em, ragged(strong(body)))
#let aside(body) = text(size: 0.88em, fill: muted, body)
#let remark(body) = block(above: 0.8em, text(size: small, fill: muted, body))
#let lede(body) = text(size: 1.12em, body)
#let hanging(body) = { set par(hanging-indent: 1.5em); ragged(body) }
#let struck(body) = strike(stroke: 0.3pt, body)
#let reference(destination, body) = link(destination, text(fill: accent-ink, body))
#let page-of(destination) = context counter(page).at(destination).first()
#let paged(destination, body) = {
  reference(destination, body)
  if type(destination) == label { aside[ p.~#page-of(destination)] }
}
#let in-parts(style, ..parts) = parts.pos().map(style).join(box()) // a line may end at a box
#let permanent(id) = text(fill: muted, size: small)[id #raw(id)]

#let badge(body, tone) = box(inset: (right: 0.2em), box(
  inset: (x: 0.4em), outset: (top: 0.22em, bottom: 0.26em), radius: 2pt,
  fill: washes.at(tone), stroke: (if tone == "bad" { 0.9pt } else { 0.4pt }) + inks.at(tone),
  text(size: 8.5pt, weight: "semibold", fill: inks.at(tone), hyphenate: false, body),
))

// ---- Boxes and lists

#let panel(body) = block(width: 100%, fill: tint, inset: 10pt, radius: 2pt, spacing: 1.2em, body)
#let ruled(body, breakable: true) = block(width: 100%, above: 1em, breakable: breakable, {
  block(sticky: true, below: 0.8em, line(length: 100%, stroke: hairline))
  body
})

#let finding(title, id, tone, body) = layout(space => {
  let card(breakable) = block(
    width: 100%, inset: (x: 10pt, y: 9pt), breakable: breakable,
    stroke: (left: 2.5pt + inks.at(tone), rest: 0.5pt + muted),
    {
      set text(size: 10pt)
      lead-in(text(size: 11pt, strong(title)))
      if id != none { lead-in(permanent(id)) }
      body
    },
  )
  card(measure(card(true), width: space.width).height > 7cm)
})

#let definitions(..cells) = block(spacing: 1.3em, grid(
  columns: (9em, 1fr), column-gutter: 1em, row-gutter: 0.9em,
  ..cells.pos().chunks(2).map(((term, ..rest)) => (ragged(strong(term)), rest.join())).flatten(),
))

#let pairs(..cells) = block(width: 100%, fill: tint, inset: 7pt, breakable: false, ragged(grid(
  columns: (auto, 1fr), column-gutter: 1em, row-gutter: 0.8em, align: horizon,
  ..cells.pos().chunks(2).map(((term, body)) => (aside(strong(term)), body)).flatten(),
)))

#let index(..rows) = ragged(text(size: 10pt, grid(
  columns: (auto, 1fr, auto), column-gutter: 0.8em, row-gutter: 0.8em,
  ..rows.pos().map(((mark, words, destination)) => {
    let number = if destination != none { reference(destination)[p.~#page-of(destination)] }
    (mark, words, align(right, number)).map(grid.cell.with(breakable: false))
  }).flatten(),
)))

#let tiles(..entries) = block(breakable: false, ragged(grid(
  columns: entries.pos().map(_ => 1fr), column-gutter: 6pt, inset: 6pt, fill: white, stroke: hairline,
  ..entries.pos().map(((total, shares)) => [#total \ #aside(shares)]),
)))

// ---- Maths

#let shrunk(body, width) = {
  let natural = measure(body).width
  box(if natural > width { scale(width / natural * 100%, reflow: true, body) } else { body })
}

// An equation wraps between its pieces. A piece that cannot wrap is shrunk if it is too wide.
#let equation(..pieces) = block(width: 100%, inset: (left: 1em), spacing: 0.9em, layout(space => {
  let indent = 1.5em.to-absolute()
  set text(top-edge: "bounds", bottom-edge: "bounds")
  par(justify: false, hanging-indent: indent, leading: 0.55em, pieces.pos().map(
    ((piece, is-rigid)) => if is-rigid { shrunk(piece, space.width - indent) } else { piece },
  ).join(h(0.03em)))
}))

// ---- Tables and figures

#let caption(body) = block(sticky: true, below: 0.8em, text(size: 9.5pt, body))
#let exhibit(body, breakable: true) = block(width: 100%, spacing: 1.5em, breakable: breakable, body)
#let abreast(..exhibits) = block(spacing: 1.5em, grid(columns: (1fr, 1fr), gutter: 1.2em, ..exhibits))
#let swatch(data) = box(baseline: 0.15em, image(data, height: 0.95em))
#let legend(..entries) = block(width: 100%, above: 0.5em, align(center, ragged(
  text(size: small, entries.pos().map(box).join(h(1.2em, weak: true))),
)))

#let picture(data, description, widest, tallest) = layout(space => {
  let natural = measure(image(data))
  let width = calc.min(space.width, widest(natural.width), natural.width * (tallest / natural.height))
  align(center, image(data, alt: description, width: width))
})
#let plot(data, description) = picture(data, description, natural => natural * 0.68, 19cm)
#let diagram(data, description) = picture(data, description, natural => natural * 1.1, 15cm)

// tables.py explains the least and the most width of a column.
#let column(least, most) = (least: least, most: most)
#let unmarked = (:)
#let differs = (fill: washes.bad, stroke: 0.7pt + inks.bad)
#let near = (fill: washes.doubt)
#let cell(body, span: 1, side: right, ruled: false, mark: unmarked) = (
  body: body, span: span, side: side, ruled: ruled, mark: mark,
)

#let sized-table(columns, head, rows, breakable, space) = {
  let gap = if columns.len() > 10 { 5pt } else { 9pt }
  let widest(samples, style) = gap + 1pt + calc.max(
    0pt, ..samples.map(each => measure(text(size: small, style(each))).width),
  )
  let bold = text.with(weight: "semibold") // the widest that a cell can be
  let least = columns.map(each => widest(each.least, bold))
  let most = columns.zip(least).map(((each, low)) => calc.max(low, widest(each.most, bold)))
  // A heading over several columns widens them, as far as there is room.
  for row in head {
    let at = 0
    for each in row {
      let lack = widest((each.body,), bold) - most.slice(at, at + each.span).sum()
      for offset in range(each.span) { most.at(at + offset) += calc.max(0pt, lack) / each.span }
      at += each.span
    }
  }
  let factor = calc.min(1, space.width / least.sum())
  let slack = most.sum() - least.sum()
  let share = if slack > 0pt { calc.clamp((space.width - least.sum()) / slack, 0, 1) } else { 0 }
  let widths = least.zip(most).map(((low, high)) => (low + (high - low) * share) * factor)

  let heading-cell(each) = table.cell(
    colspan: each.span, align: each.side + bottom,
    stroke: if each.ruled { (bottom: hairline) } else { (:) }, bold(each.body),
  )
  let body-cell(each) = table.cell(
    colspan: each.span, align: each.side, breakable: false, ..each.mark, each.body,
  )
  show strike: it => it.body // a line through small digits would hide them
  set text(size: small * factor, number-width: "tabular", hyphenate: false)
  set par(justify: false, leading: 0.45em)
  align(center, block(breakable: breakable, stroke: (y: 0.8pt), table(
    columns: widths, inset: (x: gap * factor / 2, y: 0.42em),
    stroke: (_, y) => if y > head.len() { (top: hairline) },
    ..if head != () { (table.header(..head.flatten().map(heading-cell), table.hline(stroke: 0.5pt)),) },
    ..rows.flatten().map(body-cell),
  )))
}

// A table that has a key stays on the page of that key.
#let fitted-table(columns, head, rows, breakable: true, has-key: false) = block(
  width: 100%, sticky: has-key and not breakable,
  layout(space => sized-table(columns, head, rows, breakable, space)),
)

// ---- The appendix

#let pointer(number, title, id) = block(
  width: 100%, spacing: 0.9em, breakable: false, inset: (left: 8pt, y: 2pt), stroke: (left: 1pt + muted),
  ragged(text(size: 10pt, {
    let entry = label("entry " + number)
    named(label("pointer " + number), [])
    grid(
      columns: (1fr, auto), column-gutter: 1em,
      { title; if id != none { linebreak(); permanent(id) } },
      reference(entry, text(size: small)[→ Appendix #number, p.~#page-of(entry)]),
    )
  })),
)

#let entry(number, title, origin, body) = {
  let back = label("pointer " + number)
  named(label("entry " + number), heading(level: 3, outlined: false, bookmarked: true)[#number#h(0.7em)#title])
  lead-in(text(size: small, reference(back)[← From p.~#page-of(back)#if origin != [] [, “#origin”]]))
  body
}

#let appendix(letter, subject, body) = {
  pagebreak(weak: true)
  if subject == none {
    heading(level: 2)[Appendix]
  } else {
    heading(level: 1)[Appendix #letter. #subject]
  }
  set text(size: 10pt)
  body
}

// ---- The whole

#let chapter(start, body, is-book: false) = {
  if is-book { pagebreak(weak: true) }
  named(start, body)
}

#let running-head(title) = context {
  let chapters = query(heading.where(level: 1))
  let pages = chapters.map(each => each.location().page())
  if here().page() > 1 and here().page() not in pages {
    let begun = chapters.filter(each => each.location().page() < here().page())
    set text(size: small, fill: muted, style: "italic")
    block(height: 1em, clip: true, outset: 2pt, if begun == () { title } else { begun.last().body })
  }
}

#let first-pages(title, edition, author, notes, is-book) = {
  set par(justify: false)
  if is-book {
    v(22%)
    text(size: 34pt, weight: "bold", title)
    block(above: 1.6em, line(length: 100%, stroke: 1pt))
    text(size: 13pt, paragraph(author) + paragraph(edition))
    v(1fr)
    text(size: 9.5pt, notes)
    pagebreak()
    heading(outlined: false, bookmarked: true)[Contents]
    set text(size: 9pt, hyphenate: false)
    set par(leading: 0.48em)
    show outline.entry.where(level: 1): set block(above: 1.1em)
    show outline.entry.where(level: 1): strong
    columns(2, gutter: 2em, outline(title: none, depth: 2, indent: 1em))
  } else {
    text(fill: muted, smallcaps(edition))
    block(above: 1.2em, text(size: 22pt, weight: "bold", hyphenate: false, title))
    if author != "" { paragraph(author) }
    block(spacing: 1.2em, line(length: 100%, stroke: 0.8pt))
    set text(size: 9.5pt)
    notes
    // A short report needs no contents.
    context if counter(page).final().first() > 4 {
      run-in(text(size: 12pt)[Contents])
      let has-few-sections = query(heading.where(level: 2)).len() < 5
      outline(title: none, depth: if has-few-sections { 3 } else { 2 }, indent: n => 1em * (n - 1))
      v(1em)
    }
  }
}

#let publication(body, title: "", edition: "", author: "", notes: [], is-book: false) = {
  set document(title: title, author: author, date: none)
  set page(
    paper: "a4", margin: (x: 2.7cm, top: 2.7cm, bottom: 2.6cm), numbering: "1",
    header: running-head(title),
    footer: context if here().page() > 1 {
      text(size: small, fill: muted, if is-book [#title · ] + edition) + h(1fr) + counter(page).display()
    },
  )
  set text(font: ("Libertinus Serif", "STIX Two Math", "DejaVu Sans"), size: 11pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 0.95em)
  set list(indent: 0.6em, spacing: 0.75em)
  set enum(indent: 0.6em, spacing: 0.75em)
  set outline.entry(fill: repeat(text(fill: muted, weight: "regular")[.], gap: 0.4em))
  show math.equation: set text(font: "STIX Two Math", size: 0.95em)
  show raw: set text(font: ("DejaVu Sans Mono", "DejaVu Sans"))
  show raw.where(block: true): it => block(
    width: 100%, fill: tint, inset: 6pt, radius: 2pt, breakable: it.lines.len() > 12,
    { show regex("\\S{50}"): part => part + box(); ragged(text(size: 7pt, it)) },
  )
  show heading: ragged
  show heading: set text(size: 11pt)
  show heading.where(level: 1): set text(size: 22pt)
  show heading.where(level: 1): set block(below: 1.1em)
  show heading.where(level: 1): it => v(1.2cm) + it
  show heading.where(level: 2): set text(size: 14.5pt)
  show heading.where(level: 2): set block(above: 1.6em, below: 0.8em)
  show heading.where(level: 3): set text(size: 12pt)
  show heading.where(level: 3): set block(above: 1.6em, below: 0.8em)

  first-pages(title, edition, author, notes, is-book)
  body
}
