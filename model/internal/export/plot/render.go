package plot

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/draw"
	"golang.org/x/image/font/opentype"

	"antcal/compute/curve"
	"antcal/model/internal/export/typeface"
)

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

func escaped(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a strings.Builder takes every write
	return out.String()
}

// PNG returns the raster's image as a file.
func (r Raster) PNG() []byte {
	var file bytes.Buffer
	_ = png.Encode(&file, r.Image) // the image is valid, and a buffer takes every write
	return file.Bytes()
}

// SVG returns the drawing as one element, with all its words escaped.
func (d *Drawing) SVG() string {
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="%.0fpt" height="%.0fpt" viewBox="0 0 %.0[1]f %.0[2]f" `+
		`font-family="Liberation Sans, Arial, Helvetica, sans-serif" stroke-linejoin="round"><title>%[3]s</title><rect width="100%%" height="100%%" fill="#fff"/>`+"\n",
		d.Width, d.Height, escaped(d.Title))
	for _, r := range d.Rasters {
		fmt.Fprintf(&svg, `<image x="%.2f" y="%.2f" width="%.2f" height="%.2f" preserveAspectRatio="none" href="data:image/png;base64,%s"/>`+"\n",
			r.Left, r.Top, r.Width(), r.Height(), base64.StdEncoding.EncodeToString(r.PNG()))
	}
	for _, p := range d.Paths {
		svg.WriteString(`<path d="M`)
		for _, at := range p.Points {
			fmt.Fprintf(&svg, " %.2f,%.2f", at.X, at.Y)
		}
		if p.Width == 0 {
			fmt.Fprintf(&svg, `" fill="%s`, hex(p.Ink))
		} else {
			fmt.Fprintf(&svg, `" fill="none" stroke="%s" stroke-width="%g`, hex(p.Ink), p.Width)
		}
		if p.Dash != nil {
			fmt.Fprintf(&svg, `" stroke-dasharray="%s`, strings.Trim(fmt.Sprint(p.Dash), "[]"))
		}
		svg.WriteString("\"/>\n")
	}
	for _, t := range d.Texts {
		fmt.Fprintf(&svg, `<text x="%.2f" y="%.2f" font-size="%g" fill="%s"`, t.X, t.Y, t.Size, hex(t.Ink))
		if t.Bold {
			svg.WriteString(` font-weight="bold"`)
		}
		if t.Upward {
			fmt.Fprintf(&svg, ` transform="rotate(-90 %.2f %.2f)"`, t.X, t.Y)
		}
		fmt.Fprintf(&svg, ">%s</text>\n", escaped(t.Words))
	}
	svg.WriteString("</svg>\n")
	return svg.String()
}

// WritePNG draws at 288 dots per inch.
func (d *Drawing) WritePNG(w io.Writer) error {
	const zoom = 4
	canvas := image.NewRGBA(image.Rect(0, 0, int(d.Width*zoom), int(d.Height*zoom)))
	draw.Draw(canvas, canvas.Bounds(), image.White, image.Point{}, draw.Src)
	for _, r := range d.Rasters {
		to := image.Rect(int(r.Left*zoom), int(r.Top*zoom), int(r.Right*zoom), int(r.Bottom*zoom))
		draw.NearestNeighbor.Scale(canvas, to, r.Image, r.Image.Bounds(), draw.Src, nil)
	}
	pen := gg.NewContextForRGBA(canvas)
	pen.SetLineCapButt()
	for _, p := range d.Paths {
		for _, at := range p.Points {
			pen.LineTo(at.X*zoom, at.Y*zoom)
		}
		if pen.SetColor(p.Ink); p.Width == 0 {
			pen.Fill()
			continue
		}
		pen.SetLineWidth(p.Width * zoom)
		pen.SetDash(curve.Map(p.Dash, func(length float64) float64 { return length * zoom })...)
		pen.Stroke()
	}
	for _, t := range d.Texts {
		face, err := opentype.NewFace(typeface.Font(t.Bold), &opentype.FaceOptions{Size: t.Size, DPI: 72 * zoom})
		if err != nil {
			return err
		}
		x, y := math.Round(t.X*zoom), math.Round(t.Y*zoom)
		if pen.Identity(); t.Upward {
			pen.RotateAbout(-math.Pi/2, x, y)
		}
		pen.SetFontFace(face)
		pen.SetColor(t.Ink)
		pen.DrawString(t.Words, x, y)
	}
	return png.Encode(w, canvas)
}
