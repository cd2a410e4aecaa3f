package export

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"antcal/compute/curve"
	"antcal/config"
	"antcal/model/internal/export/paper"
	"antcal/model/internal/finite"
	"antcal/model/internal/runfile"
	"antcal/model/result"
	"antcal/model/view"
)

func writePDF(t *task) ([]File, error) {
	d, err := t.certificate()
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	warnings, err := d.WritePDF(&content)
	t.notes = append(t.notes, warnings...)
	return []File{{Content: content.Bytes()}}, err
}

func writeHTML(t *task) ([]File, error) {
	d, err := t.certificate()
	if err != nil {
		return nil, err
	}
	var content bytes.Buffer
	err = d.WriteHTML(&content)
	return []File{{Content: content.Bytes()}}, err
}

// certificate holds what ISO/IEC 17025 asks for in 7.8.2, 7.8.4 and 7.8.6.
func (t *task) certificate() (*paper.Document, error) {
	figures, err := t.diagnosticBlocks()
	if err != nil {
		return nil, err
	}
	title, kind := "Calibration certificate", "Certificate"
	if t.shown.Method == config.FieldCheck {
		title, kind = "Field check report", "Report"
	}
	d := &paper.Document{
		Title: title, Subtitle: cmp.Or(strings.Join(curve.Map(antennasOf(t.shown.Curves), t.item), ", "), t.Name),
		Issuer: cmp.Or(t.Lab.Name, "Laboratory "+paper.Missing), Number: kind + " " + cmp.Or(t.Details.Number, "number "+paper.Missing),
		Stamp: strings.Join(t.shown.Caveats(), "; "), Program: "antcal " + t.Program, Created: t.Now,
	}
	d.Blocks = slices.Concat(t.cover(), t.methodBlocks(), t.equipmentBlocks(), t.resultBlocks(), figures, t.recordBlocks())
	t.noteMissing(d)
	// The mark follows from all that the document says, so pages of two issues cannot be mixed up.
	mark := sha256.New()
	_, _ = fmt.Fprintln(mark, d.Number, d.Stamp) // a hash takes every write
	for _, b := range d.Blocks {
		_, _ = fmt.Fprintln(mark, b.Text, b.Fields, b.Bullets, b.Table)
	}
	d.Reference = fmt.Sprintf("Document %X · issued %s · %s", mark.Sum(nil)[:6], t.Now.Format(time.DateOnly), d.Program)
	return d, nil
}

func (t *task) noteMissing(d *paper.Document) {
	var missing []string
	for _, b := range d.Blocks {
		for _, f := range b.Fields {
			if f.Value == "" {
				missing = append(missing, strings.ToLower(f.Name))
			}
		}
	}
	if missing != nil {
		t.note("shown as %q: %s; they come from lab.toml, the job's [certificate] or --detail", paper.Missing, strings.Join(distinct(missing), ", "))
	}
}

func field(name, value string) paper.Field {
	return paper.Field{Name: name, Value: strings.TrimSpace(value)}
}

// given keeps the fields that have a value. It serves details that a certificate may do without.
func given(fields ...paper.Field) []paper.Field {
	return slices.DeleteFunc(fields, func(f paper.Field) bool { return f.Value == "" })
}

func stated(text string) string { return cmp.Or(text, paper.Missing) }

func wordColumns(titles ...string) []paper.Column {
	return curve.Map(titles, func(title string) paper.Column { return paper.Column{Title: title, Words: true} })
}

func (t *task) cover() []paper.Block {
	lab, d := t.Lab, t.Details
	items := &paper.Table{Columns: wordColumns("Name", "Kind", "Maker", "Model", "Serial number")}
	for _, name := range antennasOf(t.shown.Curves) {
		a := t.Input.Job.Antenna(name)
		items.Rows = append(items.Rows, curve.Map([]string{a.Name, a.Kind, a.Maker, a.Model, a.Serial}, stated))
	}
	blocks := []paper.Block{
		{Fields: []paper.Field{field("Number", d.Number), field("Date of issue", t.Now.Format(time.DateOnly))}},
		{Heading: "Laboratory and customer", Fields: slices.Concat(
			[]paper.Field{field("Laboratory", lab.Name), field("Laboratory's address", lab.Address)},
			given(field("Laboratory's contact", lab.Contact), field("Accreditation", lab.Accreditation)),
			[]paper.Field{field("Customer", d.Customer), field("Customer's contact", strings.TrimSpace(d.CustomerAddress)+"\n"+d.CustomerContact)})},
		{Heading: "Item", Table: items},
		{Fields: []paper.Field{field("Received", d.Received), field("Condition", d.ItemCondition)}},
		{Heading: "Work", Fields: slices.Concat([]paper.Field{
			field("Method", methodTitle(t.Input.Job)), field("Date of measurement", t.dates()), field("Place", cmp.Or(d.Location, lab.Location)),
			field("Temperature", d.Temperature), field("Humidity", d.Humidity), field("Deviations from the method", d.Deviations),
		}, given(field("Operator", d.Operator), field("Remarks", d.Remarks)))},
	}
	return append(append(blocks, t.conformity()...), t.warningBlock(), paper.Block{
		Heading: "Authorisation", Fields: []paper.Field{field("Authorised by", cmp.Or(d.AuthorizedBy, lab.AuthorizedBy))},
		Signatures: []string{"Signature", "Date"},
	}, paper.Block{Note: strings.TrimSpace("The results relate only to the items named here, as they were when measured.\n" + lab.Statement)})
}

// dates are those of a run's sweeps. Only a person can date a data file.
func (t *task) dates() string {
	if t.Run == nil || len(t.Run.Records) == 0 {
		return t.Details.Measured
	}
	earlier := func(a, b runfile.Record) int { return a.Time.Compare(b.Time) }
	first, last := slices.MinFunc(t.Run.Records, earlier).Time, slices.MaxFunc(t.Run.Records, earlier).Time
	return strings.Join(distinct([]string{first.Format(time.DateOnly), last.Format(time.DateOnly)}), " to ")
}

func (t *task) conformity() []paper.Block {
	v := t.shown.Verdict
	switch {
	case v == nil && t.shown.Method == config.FieldCheck:
		return []paper.Block{{Heading: "Conformity", Text: "Not judged. The warnings say why."}}
	case v == nil:
		return nil
	}
	return []paper.Block{{Heading: "Conformity", Fields: []paper.Field{
		field("Outcome", strings.TrimSuffix(strings.TrimSpace(view.Page{Verdict: v}.Text()), " ("+view.Clean(v.Rule)+")")),
		field("Specification", v.Rule),
		field("Decision rule", "Simple acceptance: each measured value is held against its limit, with no guard band."),
	}}}
}

func (t *task) warningBlock() paper.Block {
	b := paper.Block{Heading: "Warnings", Bullets: slices.Concat(t.shown.Caveats(), t.shown.Warnings)}
	var undeclared []string
	for _, c := range t.shown.Curves {
		if t.shown.Method != config.FieldCheck && !slices.ContainsFunc(c.Values(result.Uncertainty), finite.Real) {
			b.Bullets = append(b.Bullets, "No uncertainty has been evaluated for "+c.Antenna+".")
		}
		if c.Budget != nil {
			undeclared = append(undeclared, c.Budget.Undeclared...)
		}
	}
	if undeclared != nil {
		b.Bullets = append(b.Bullets, "The uncertainty has no declared term for: "+strings.Join(distinct(undeclared), ", ")+".")
	}
	if len(b.Bullets) == 0 {
		b.Text = "The analysis gave none."
	}
	return b
}

// equipmentBlocks list what took part. An entry of the lab profile does so if a serial number or the job says so.
func (t *task) equipmentBlocks() []paper.Block {
	table := &paper.Table{Columns: wordColumns("Use", "Model", "Serial number", "Calibration certificate", "Due")}
	var listed []string
	add := func(use, model, serial string, matches func(config.Equipment) bool) {
		var e config.Equipment
		if at := slices.IndexFunc(t.Lab.Equipment, matches); at >= 0 {
			e, listed = t.Lab.Equipment[at], append(listed, t.Lab.Equipment[at].Name)
		}
		table.Rows = append(table.Rows, curve.Map([]string{use, cmp.Or(model, e.Model), cmp.Or(serial, e.Serial), e.Certificate, e.Due}, stated))
	}
	bySerial := func(serial string) func(config.Equipment) bool {
		return func(e config.Equipment) bool { return serial != "" && strings.EqualFold(e.Serial, serial) }
	}
	job, correction := t.Input.Job, ""
	if t.Run != nil {
		correction = t.Run.Correction
		for _, i := range t.Run.Instruments {
			model := strings.TrimSpace(i.Maker + " " + i.Model)
			if i.Firmware != "" {
				model += ", firmware " + i.Firmware
			}
			add(i.Role, model, i.Serial, bySerial(i.Serial))
		}
	}
	if job.Reference != nil {
		a := job.Antenna(job.Reference.Antenna)
		add("reference antenna "+a.Name, strings.TrimSpace(a.Maker+" "+a.Model), a.Serial, bySerial(a.Serial))
	}
	for _, name := range t.Details.Equipment {
		if !slices.Contains(listed, name) {
			add(name, "", "", func(e config.Equipment) bool { return e.Name == name })
		}
	}
	blocks := []paper.Block{{Heading: "Equipment and traceability", Fields: append(
		[]paper.Field{field("Traceability", cmp.Or(t.Details.Traceability, t.Lab.Traceability))},
		given(field("Error correction", cmp.Or(correction, t.ownCorrection())))...)}}
	if table.Rows == nil || t.Run == nil && len(t.Details.Equipment) == 0 {
		blocks[0].Fields = append(blocks[0].Fields, field("Instruments", ""))
	}
	if table.Rows != nil {
		blocks[0].Table = table
	}
	return blocks
}

func (t *task) recordBlocks() []paper.Block {
	origin := map[result.Origin]string{
		result.Measured: "measured under antcal's control", result.Files: "read from data files, which do not say how they were made",
		result.Simulated: "simulated, not measured", result.Computed: "computed, not measured",
	}[t.shown.Origin]
	fields := []paper.Field{field("Data", origin), field("Job", t.Name), field("Analysed by", "antcal "+t.Program)}
	if t.Run != nil {
		reused := 0
		for _, r := range t.Run.Records {
			if r.ReusedFrom != "" {
				reused++
			}
		}
		if fields = append(fields, field("Recorded by", "antcal "+t.Run.Program)); reused > 0 {
			fields = append(fields, field("Reused sweeps", fmt.Sprintf("%d of %d come from an earlier run", reused, len(t.Run.Records))))
		}
	}
	if len(t.Input.Sweeps) > 0 {
		fields = append(fields, field("SHA-256 of "+view.Count(len(t.Input.Sweeps), "raw sweep"), t.RawHash))
	}
	fields = append(fields, field("SHA-256 of the job", fmt.Sprintf("%x", sha256.Sum256(t.JobText))))
	for _, a := range t.Attachments {
		fields = append(fields, field("SHA-256 of "+baseName(a.Name), fmt.Sprintf("%x", sha256.Sum256(a.Content))))
	}
	return []paper.Block{{Heading: "Record", Fields: fields}, {Subheading: "End of document"}}
}

// baseName leaves out the folders of a path from any system.
func baseName(path string) string { return path[strings.LastIndexAny(path, `/\`)+1:] }
