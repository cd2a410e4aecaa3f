package paper

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"slices"
	"strings"

	"codeberg.org/go-pdf/fpdf"

	"antcal/model/internal/export/plot"
	"antcal/model/internal/export/typeface"
	"antcal/model/view"
)

// The measures of an A4 page, in points.
const (
	left      = 50
	right     = left + textWidth
	top       = 62
	bottom    = 790
	nameWidth = 130
	family    = "sans"
)

type style struct {
	size float64
	bold bool
	ink  color.RGBA
}

func (s style) leading() float64 { return s.size * 1.35 }

func (s style) width(text string) float64 { return typeface.Width(text, s.size, s.bold) }

var (
	black  = color.RGBA{0x1b, 0x1f, 0x24, 0xff}
	grey   = color.RGBA{0x59, 0x63, 0x6e, 0xff}
	silver = color.RGBA{0xc5, 0xcb, 0xd3, 0xff}
	navy   = color.RGBA{0x12, 0x39, 0x5b, 0xff}
	amber  = color.RGBA{0x9a, 0x5b, 0x00, 0xff}
	red    = color.RGBA{0xb4, 0x23, 0x18, 0xff}

	body  = style{9, false, black}
	small = style{7.8, false, grey}
)

// setter sets a document from the top down.
type setter struct {
	typeface.Speller
	pdf *fpdf.Fpdf
	doc *Document
	y   float64
	// first is where the page's text begins.
	first  float64
	images int
}

// WritePDF writes A4 pages with the font embedded. It warns of letters that the font lacks.
func (d *Document) WritePDF(w io.Writer) (warnings []string, err error) {
	s := &setter{pdf: fpdf.New("P", "pt", "A4", ""), doc: d}
	// The library writes into the font's bytes.
	s.pdf.AddUTF8FontFromBytes(family, "", slices.Clone(typeface.File(false)))
	s.pdf.AddUTF8FontFromBytes(family, "B", slices.Clone(typeface.File(true)))
	s.pdf.SetAutoPageBreak(false, 0)
	s.pdf.SetTitle(s.Spell(view.Clean(d.Title+": "+d.Subtitle)), true)
	s.pdf.SetCreator(s.Spell(d.Program), true)
	s.pdf.SetCreationDate(d.Created)
	s.pdf.SetLineJoinStyle("round")
	s.newPage()
	s.y += 10
	s.paragraph(d.Title, style{22, true, navy}, left)
	s.paragraph(d.Subtitle, style{11, false, grey}, left)
	s.y += 8
	for _, b := range d.Blocks {
		s.block(b)
	}
	if s.Warnings() != nil {
		s.paragraph("A code such as [U+4E2D] stands for the Unicode character of that number, which this document's font lacks.", small, left)
	}
	for page, pages := 1, s.pdf.PageCount(); page <= pages; page++ {
		s.pdf.SetPage(page)
		s.margins(fmt.Sprintf("Page %d of %d", page, pages))
	}
	return s.Warnings(), s.pdf.Output(w)
}

func (s *setter) newPage() {
	s.pdf.AddPage()
	if s.y = top; s.doc.Stamp != "" {
		st := style{8.5, true, red}
		s.fill(plot.Box{Left: left, Top: top - 6, Right: right, Bottom: top + 10}, color.RGBA{0xfd, 0xe9, 0xe6, 0xff})
		stamp := s.Spell(s.doc.Stamp)
		s.put(stamp, st, left+(textWidth-st.width(stamp))/2, top-4.3)
		s.y += 16
	}
	s.first = s.y
}

func (s *setter) margins(pageNumber string) {
	// Each page is a stream of its own, and the library names a font only when it changes.
	s.pdf.SetFont(family, "B", 1)
	ends := func(first, last string, y float64) {
		lastLines := wrap(s.Spell(view.Clean(last)), small, textWidth/2)
		firstLines := wrap(s.Spell(view.Clean(first)), small, textWidth-small.width(lastLines[0])-20)
		head := func(lines []string) string { return lines[0] + strings.Repeat("…", min(len(lines)-1, 1)) }
		s.put(head(firstLines), small, left, y)
		s.put(head(lastLines), small, right-small.width(head(lastLines)), y)
	}
	ends(s.doc.Issuer, s.doc.Number, top-25)
	s.rule(left, right, top-12, silver)
	s.rule(left, right, bottom+8, silver)
	ends(s.doc.Reference, pageNumber, bottom+11)
}

// need starts a new page unless this one has that much room, or is empty.
func (s *setter) need(height float64) {
	if s.y+height > bottom && s.y > s.first {
		s.newPage()
	}
}

func (s *setter) use(st style) {
	weight := ""
	if st.bold {
		weight = "B"
	}
	s.pdf.SetFont(family, weight, st.size)
	s.pdf.SetFillColor(int(st.ink.R), int(st.ink.G), int(st.ink.B))
	s.pdf.SetTextColor(int(st.ink.R), int(st.ink.G), int(st.ink.B))
}

// put sets one spelt line whose top is at y.
func (s *setter) put(line string, st style, x, y float64) {
	if line == Missing {
		st.ink = amber
	}
	if line != "" {
		s.use(st)
		s.pdf.Text(x, y+st.size*1.03, line)
	}
}

func (s *setter) fill(b plot.Box, ink color.RGBA) {
	s.pdf.SetFillColor(int(ink.R), int(ink.G), int(ink.B))
	s.pdf.Rect(b.Left, b.Top, b.Width(), b.Height(), "F")
}

func (s *setter) rule(from, to, y float64, ink color.RGBA) {
	s.fill(plot.Box{Left: from, Top: y, Right: to, Bottom: y + 0.5}, ink)
}

// wrap breaks text into one line or more, within a word only if the word fills a line.
func wrap(text string, st style, width float64) (lines []string) {
	for paragraph := range strings.SplitSeq(text, "\n") {
		letters := []rune(paragraph)
		start, space, used := 0, -1, 0.0
		for i := 0; i < len(letters); i++ {
			if letters[i] == ' ' {
				space = i
			}
			if used += st.width(string(letters[i])); used <= width+0.01 || i == start {
				continue
			}
			end, next := i, i
			if space > start {
				end, next = space, space+1
			}
			lines = append(lines, string(letters[start:end]))
			start, i, used = next, next-1, 0
		}
		lines = append(lines, string(letters[start:]))
	}
	return lines
}

func (s *setter) paragraph(text string, st style, x float64) {
	for _, line := range wrap(s.Spell(text), st, right-x) {
		s.need(st.leading())
		s.put(line, st, x, s.y)
		s.y += st.leading()
	}
}

func (s *setter) block(b Block) {
	if b.NewPage {
		s.need(bottom / 2) // a page that has only begun is new enough
	}
	drawings := b.drawings(s.Spell)
	// A heading stays with what follows it.
	following := 40.0
	switch {
	case len(b.Signatures) > 0:
		following += 35
	case len(drawings) > 0:
		following += drawings[0].Height
	case b.Table != nil && len(b.Table.Rows) <= 25:
		following += 40 + rowHeight*float64(len(b.Table.Rows))
	case b.Table != nil:
		following += 100
	}
	if b.Heading != "" {
		s.y += 10
		s.need(25 + following)
		s.paragraph(b.Heading, style{11.5, true, navy}, left)
		s.rule(left, right, s.y, navy)
		s.y += 5
	}
	if b.Subheading != "" {
		s.y += 5
		s.need(15 + following)
		s.paragraph(b.Subheading, style{9.5, true, black}, left)
		s.y += 2
	}
	for i, text := range []string{b.Text, b.Note} {
		if text != "" {
			s.paragraph(text, []style{body, small}[i], left)
			s.y += 4
		}
	}
	for _, f := range b.Fields {
		s.field(f)
	}
	for _, text := range b.Bullets {
		s.need(body.leading())
		s.put("•", body, left+2, s.y)
		s.paragraph(text, body, left+12)
		s.y += 2
	}
	if b.Table != nil {
		s.table(b.Table)
	}
	s.figures(drawings)
	s.signatures(b.Signatures)
	s.y += 3
}

func (s *setter) field(f Field) {
	names := wrap(s.Spell(f.Name), body, nameWidth-8)
	values := wrap(s.Spell(cmp.Or(f.Value, Missing)), body, textWidth-nameWidth)
	for i := range max(len(names), len(values)) {
		s.need(body.leading())
		if i < len(names) {
			s.put(names[i], style{body.size, false, grey}, left, s.y)
		}
		if i < len(values) {
			s.put(values[i], body, left+nameWidth, s.y)
		}
		s.y += body.leading()
	}
	s.y += 1.5
}

func (s *setter) signatures(captions []string) {
	if len(captions) == 0 {
		return
	}
	s.need(50)
	s.y += 32
	width := textWidth / float64(len(captions))
	for i, caption := range captions {
		x := left + float64(i)*width
		s.rule(x, x+width-30, s.y, grey)
		s.put(s.Spell(caption), small, x, s.y+2)
	}
	s.y += 16
}

func (s *setter) figures(drawings []*plot.Drawing) {
	if len(drawings) == 0 {
		return
	}
	s.need(drawings[0].Height + 4)
	x := float64(left)
	for _, d := range drawings {
		s.pdf.TransformBegin()
		s.pdf.TransformTranslate(x, s.y+2)
		s.draw(d)
		s.pdf.TransformEnd()
		s.pdf.SetFont(family, "B", 1) // the end of a transform has also undone the font
		x += d.Width
	}
	s.y += drawings[0].Height + 6
}

func (s *setter) draw(d *plot.Drawing) {
	for _, r := range d.Rasters {
		s.images++
		name, options := fmt.Sprint("raster", s.images), fpdf.ImageOptions{ImageType: "PNG"}
		s.pdf.RegisterImageOptionsReader(name, options, bytes.NewReader(r.PNG()))
		s.pdf.ImageOptions(name, r.Left, r.Top, r.Width(), r.Height(), false, options, 0, "")
	}
	for _, p := range d.Paths {
		how := "F"
		if p.Width == 0 {
			s.pdf.SetFillColor(int(p.Ink.R), int(p.Ink.G), int(p.Ink.B))
		} else {
			how = "D"
			s.pdf.SetDrawColor(int(p.Ink.R), int(p.Ink.G), int(p.Ink.B))
			s.pdf.SetLineWidth(p.Width)
			s.pdf.SetDashPattern(p.Dash, 0)
		}
		s.pdf.MoveTo(p.Points[0].X, p.Points[0].Y)
		for _, at := range p.Points[1:] {
			s.pdf.LineTo(at.X, at.Y)
		}
		s.pdf.DrawPath(how)
	}
	s.pdf.SetDashPattern(nil, 0)
	for _, t := range d.Texts {
		s.use(style{t.Size, t.Bold, t.Ink})
		s.pdf.TransformBegin()
		if t.Upward {
			s.pdf.TransformRotate(90, t.X, t.Y)
		}
		s.pdf.Text(t.X, t.Y, t.Words)
		s.pdf.TransformEnd()
	}
}
