// The layout of every PDF report. Its content comes from reports/pdf.py.
#let report = json(bytes(sys.inputs.report))
#let (ink, muted, accent, alarm) = ("#18262D", "#5B6B74", "#0F6E78", "#B3261E").map(rgb)
#let (rule, faint) = ("#C3CDD2", "#EDF1F2").map(rgb)

#set document(title: report.title + ": " + report.name)
#set text(font: "Libertinus Serif", size: 10.5pt, fill: ink, lang: "en", number-width: "tabular")
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: report.paper,
  margin: (x: 52pt, top: 54pt, bottom: 58pt),
  header: context if here().page() > 1 { text(8pt, muted, report.title + "  ·  " + report.name) },
  footer: context text(8pt, muted)[
    #(report.about + "  ·  Inputs " + report.fingerprint) #h(1fr) Page #here().page() of #counter(page).final().first()
  ],
)
#show heading.where(level: 1): it => block(above: 22pt, below: 10pt, sticky: true, text(16pt, accent, it.body))
#show heading.where(level: 2): it => block(above: 16pt, below: 7pt, sticky: true, text(11.5pt, it.body))

#let tiles(all) = if all.len() > 0 {
  grid(
    columns: (1fr,) * all.len(), column-gutter: 5pt, inset: 7pt, fill: faint,
    ..all.map(tile => {
      let colour = if tile.is_alarming { alarm } else { ink }
      set par(spacing: 6pt)
      par(text(8pt, muted, tile.title))
      par(text(15pt, colour, weight: "bold", tile.value))
      par(text(8pt, if tile.is_alarming { alarm } else { muted }, if tile.is_alarming { "▲ " } + tile.remark))
    })
  )
}

#let figures(data) = {
  set text(8.5pt)
  set par(leading: 0.4em)
  let cells(row) = {
    let weight = if row.style == "line" { "regular" } else { "bold" }
    let cell = table.cell.with(fill: if row.style == "result" { faint }, breakable: false)
    let label = pad(left: if row.indent { 7pt } else { 0pt }, text(weight: weight, row.label))
    if row.cells.all(each => each == "") and row.style != "line" {
      return table.header(level: 2, repeat: false, cell(colspan: row.cells.len() + 1, label))
    }
    (cell(label), ..row.cells.zip(row.alerts).map(((words, alert)) => {
      cell(text(if alert { alarm } else { ink }, weight: weight, words))
    }))
  }
  table(
    columns: data.shares.map(share => if share > 0 { share * 1fr } else { auto }),
    align: (true, ..data.left).map(is-left => if is-left { left } else { right }),
    inset: (x: 4pt, y: 3.4pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.7pt + ink } else { 0.25pt + rule }),
    table.header(..(data.unit, ..data.columns).map(name => text(muted, name)).map(table.cell.with(align: bottom))),
    ..data.rows.map(cells).flatten(),
  )
}

#let exhibit(it, under: "") = {
  if it.title != under { heading(level: 2, it.title) }
  if it.headline != "" {
    block(sticky: true, if it.is_alarming { text(alarm, "▲ " + it.headline) } else { it.headline })
  }
  for warning in it.warnings { block(sticky: true, text(9pt, rgb("#875A00"), "▲ " + warning)) }
  if it.charts.len() > 0 {
    let pictures = it.charts.map(chart => image(bytes(chart), format: "svg", width: 100%))
    grid(columns: (1fr,) * it.chart_columns, gutter: 14pt, ..pictures)
  }
  for data in it.tables { block(breakable: data.rows.len() > 18 or data.left.any(is-left => is-left) and data.rows.len() > 6, width: 100%, figures(data)) }
  if it.note != "" { block(above: 6pt, text(8pt, muted, it.note)) }
}

#let masthead(size) = {
  block(below: 10pt, text(size, accent, weight: "bold", report.title))
  block(below: 7pt, text(size * 0.62, report.name))
  block(below: 14pt, text(muted, report.about))
}

#if report.is_one_page {
  let (only,) = report.sections
  let body = {
    masthead(20pt)
    tiles(only.tiles)
    for words in only.text { par(words) }
    let (first, ..rest) = only.exhibits
    v(6pt)
    grid(columns: (1fr, 1fr), gutter: 18pt, exhibit(first), for it in rest.slice(0, calc.min(2, rest.len())) { exhibit(it) })
    for it in rest.slice(calc.min(2, rest.len())) { exhibit(it) }
  }
  // A busy day is set smaller, and never runs on to a second page.
  layout(room => {
    let fits(zoom) = measure(block(width: room.width / zoom, body)).height * zoom <= room.height
    let zoom = (1, 0.93, 0.86, 0.8, 0.72, 0.64, 0.5, 0.4).find(fits)
    let zoom = if zoom == none { 0.3 } else { zoom }
    place(scale(zoom * 100%, origin: top + left, box(width: room.width / zoom, height: room.height / zoom, body)))
  })
} else {
  let contents = {
    set text(9.5pt)
    show outline.entry.where(level: 1): set text(weight: "bold")
    set outline.entry(fill: repeat(text(rule)[.], gap: 2pt))
    outline(title: none, depth: 1)
  }
  masthead(26pt)
  for (at, section) in report.sections.enumerate() {
    let is-cover = section.tiles.len() > 0
    if at == 0 and not is-cover { contents }
    heading(level: 1, section.title)
    tiles(section.tiles)
    for words in section.text { par(words) }
    for it in section.exhibits { exhibit(it, under: section.title) }
    if is-cover {
      heading(level: 1, outlined: false)[Contents]
      contents
      pagebreak(weak: true)
    }
  }
}
