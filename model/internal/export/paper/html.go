package paper

import (
	_ "embed"
	"html/template"
	"io"

	"antcal/model/view"
)

//go:embed page.html
var pageTemplate string

// WriteHTML writes one file that loads nothing and runs nothing.
func (d *Document) WriteHTML(w io.Writer) error {
	page, err := template.New("page").Funcs(template.FuncMap{
		"clean":   view.CleanLines,
		"missing": func() string { return Missing },
		"isTotal": func(t *Table, row int) bool { return row >= len(t.Rows)-t.Totals },
		"drawings": func(b Block) (all []template.HTML) {
			for _, drawing := range b.drawings(view.Clean) {
				all = append(all, template.HTML(drawing.SVG())) // SVG escapes its words
			}
			return all
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, d)
}
