package screens

import (
	"bytes"
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// form edits a job's text, a key at a time. Its fields come from the draft, so it knows no section.
type form struct {
	app  *ui.App
	path string
	// saved is the text that the file had when it was read or written. It is nil for a new job, whose template is in pristine.
	saved, pristine []byte
	// base is the draft as it was when the cursor came to its field, so that a key which
	// is emptied and typed again keeps its line. draft is base with the input in it.
	base, draft config.Draft
	fields      []config.Field
	index, top  int
	input       *ui.Input
	// unfolded holds the entries that show the keys which they leave out. showAll unfolds all.
	unfolded map[string]bool
	showAll  bool

	// fault is what reading the job finds, and planFault what planning the text in planned finds.
	fault, planFault error
	planned          []byte
	planning         bool
	fromFiles        bool
}

func openForm(app *ui.App, path string, draft config.Draft, exists bool) tea.Cmd {
	f := &form{app: app, path: path, pristine: draft.Text(), unfolded: map[string]bool{"": true}}
	if exists {
		f.saved = draft.Text()
	}
	f.take(draft)
	return tea.Batch(app.Push(f), f.focus(cmp.Or(f.faultyKey(), "name")))
}

func (f *form) field() config.Field { return f.fields[f.index] }
func (f *form) modified() bool      { return !bytes.Equal(f.draft.Text(), f.pristine) }

func (f *form) take(draft config.Draft) {
	job, err := config.ParseJob(f.path, draft.Text())
	f.draft, f.fault, f.fromFiles = draft, err, err == nil && job.FromFiles()
}

// problem returns the first thing that keeps the job from being run, or nil.
func (f *form) problem() *config.Error {
	err := f.fault
	if err == nil && bytes.Equal(f.planned, f.draft.Text()) {
		err = f.planFault
	}
	var placed *config.Error
	if err != nil && !errors.As(err, &placed) {
		return &config.Error{Problem: err.Error()}
	}
	return placed
}

func (f *form) faultyKey() string {
	if p := f.problem(); p != nil {
		return p.Key
	}
	return ""
}

// isAt reports whether a dotted key is a field's own, or that of an item of its list.
func isAt(key string, field config.Field) bool {
	return strings.HasPrefix(key+".", field.Key+".") || key == field.Section+"."+field.Name && strings.HasSuffix(field.Entry, ".0")
}

// find returns the index of a key's field, or else of the first of its section, or −1.
func (f *form) find(key string) int {
	if at := slices.IndexFunc(f.fields, func(field config.Field) bool { return isAt(key, field) }); at >= 0 {
		return at
	}
	return slices.IndexFunc(f.fields, func(field config.Field) bool { return strings.HasPrefix(field.Key, key+".") })
}

// focus lists the fields anew, and puts the cursor on a key, or as near to where it was as can be.
func (f *form) focus(key string) tea.Cmd {
	all, faulty := f.draft.Fields(), f.faultyKey()
	stated := map[string]bool{}
	for _, field := range all {
		stated[field.Entry] = stated[field.Entry] || field.Value != ""
	}
	for _, field := range all {
		// An antenna's model and serial number are wanted in every job, and an empty section must have something to show.
		f.unfolded[field.Entry] = f.unfolded[field.Entry] || field.Section == "antenna" || !stated[field.Entry]
	}
	f.fields = slices.DeleteFunc(all, func(field config.Field) bool {
		return field.Value == "" && !field.Required && !f.showAll && !f.unfolded[field.Entry] && !isAt(faulty, field) && field.Key != key
	})
	if at := f.find(key); at >= 0 {
		f.index = at
	}
	f.index = min(f.index, len(f.fields)-1)
	f.base, f.input = f.draft, ui.NewInput(f.field().Value)
	return f.plan()
}

// plan asks the method whether it can measure the job, which may take too long to do for each key.
func (f *form) plan() tea.Cmd {
	text := f.draft.Text()
	if f.fault != nil || f.fromFiles || f.planning || bytes.Equal(text, f.planned) {
		return nil
	}
	f.planning = true
	o := model.Options{Job: f.path, JobText: text, Bench: model.SimBench}
	return ui.Async(func() (model.Outline, error) { return model.Plan(o) }, func(_ model.Outline, err error) tea.Cmd {
		f.planning, f.planned, f.planFault = false, text, err
		if !f.app.Holds(f) || !bytes.Equal(f.base.Text(), f.draft.Text()) {
			return nil
		}
		return f.plan()
	})
}

func (f *form) Edit(msg tea.Msg) tea.Cmd {
	before := f.input.Value()
	if f.input.Edit(msg); f.input.Value() != before {
		f.typed()
	}
	return nil
}

func (f *form) typed() {
	if f.input.Value() == f.field().Value {
		f.take(f.base)
		return
	}
	draft, err := f.base.Set(f.field().Key, f.input.Value())
	if f.take(draft); err != nil {
		f.fault = err
	}
}

// settle ends the editing of a field. An antenna's new name is carried to wherever the job uses it.
func (f *form) settle() {
	field, name := f.field(), strings.TrimSpace(f.input.Value())
	namesakes := slices.ContainsFunc(f.fields, func(other config.Field) bool {
		return other.Section == field.Section && other.Name == field.Name && other.Key != field.Key && (other.Value == field.Value || other.Value == name)
	})
	if field.Section != "antenna" || field.Name != "name" || field.Value == "" || name == "" || name == field.Value || namesakes {
		return
	}
	if draft, err := f.draft.RenameAntenna(field.Value, name); err == nil {
		f.take(draft)
	}
}

func (f *form) goTo(key string) tea.Cmd {
	f.settle()
	return f.focus(key)
}

func (f *form) move(by int) tea.Cmd {
	return f.goTo(f.fields[max(0, min(f.index+by, len(f.fields)-1))].Key)
}

// nextEntry goes to the first key of the next section, or of the one before.
func (f *form) nextEntry(by int) tea.Cmd {
	at := f.index
	for range f.fields {
		if at = (at + by + len(f.fields)) % len(f.fields); f.fields[at].Entry != f.field().Entry {
			break
		}
	}
	return f.move(slices.IndexFunc(f.fields, func(field config.Field) bool { return field.Entry == f.fields[at].Entry }) - f.index)
}

func (f *form) Header() ui.Header {
	h := ui.Header{Title: "job · " + filepath.Base(f.path), State: "✓ valid", StateInk: look.Good}
	if f.problem() != nil {
		h.State, h.StateInk = "! not valid", look.Warn
	}
	if f.modified() || f.saved == nil {
		h.Title += " (not saved)"
	}
	return h
}

// entryTitle words "antenna.1" as "antenna 2".
func entryTitle(entry string) string {
	section, index, _ := strings.Cut(entry, ".")
	if n, err := strconv.Atoi(index); err == nil {
		return section + " " + strconv.Itoa(n+1)
	}
	return section
}

func (f *form) View(t look.Theme, width, height int) []string {
	left := min(width*11/20, 80)
	inner, rows := look.Inside(left, height)
	lines, cursor := f.lines(t, inner)
	f.top = max(0, min(max(min(f.top, cursor-1), cursor+2-rows), len(lines)-rows, cursor))
	fields := look.Pane{Title: "Job", Note: strconv.Itoa(f.index+1) + "/" + strconv.Itoa(len(f.fields)), Body: lines[f.top:]}
	about := look.Pane{Title: f.field().Name, Body: f.about(t, min(width-left-4, 72))}
	return look.Beside(t.Pane(fields, left, height), t.Pane(about, width-left, height))
}

func (f *form) lines(t look.Theme, width int) (lines []string, cursor int) {
	names, faulty, entry := 0, f.find(f.faultyKey()), ""
	for _, field := range f.fields {
		names = min(max(names, look.Width(field.Name)), width/2)
	}
	for i, field := range f.fields {
		if field.Entry != entry {
			entry, lines = field.Entry, append(lines, t.Paint(look.Strong, entryTitle(field.Entry)))
		}
		sign, ink, value := " ", look.Muted, t.Clean(field.Value)
		if i == f.index {
			cursor, sign, ink, value = len(lines), t.Paint(look.Accent, "▸"), look.Accent, f.input.View(t, width-names-3, true)
		}
		mark := " "
		if i == faulty {
			mark, ink = t.Paint(look.Warn, "!"), look.Warn
		}
		lines = append(lines, t.Cut(sign+mark+t.Fit(t.Paint(ink, field.Name), names)+" "+value, width))
	}
	return lines, cursor
}

func (f *form) about(t look.Theme, width int) []string {
	field := f.field()
	var problem []string
	if p := f.problem(); p != nil {
		// The form supplies the quotes that a file needs.
		text := strings.ReplaceAll(p.Problem, `"`, "")
		if at := f.find(p.Key); at >= 0 && at != f.index {
			text = strings.TrimSpace(entryTitle(f.fields[at].Entry)+" "+f.fields[at].Name) + ": " + text
		}
		problem = t.Warnings([]string{text}, width)
	}
	takes := field.Example
	if len(field.Choices) > 0 {
		takes = "one of: " + strings.Join(field.Choices, ", ")
	}
	if !field.Required {
		takes += "\nEmpty leaves the key out."
	}
	var comment []string
	if field.Comment != "" {
		comment = t.Wrap(look.Plain, field.Comment, width)
	}
	return look.Paragraphs(problem, comment, t.Wrap(look.Muted, takes, width))
}

func (f *form) Keys() []ui.Binding {
	field := f.field()
	control := func(letter, help, detail string, do func() tea.Cmd) ui.Binding {
		b := ui.Key("ctrl+"+letter, help, detail, do)
		b.Label = "^" + strings.ToUpper(letter)
		return b
	}
	moves := ui.Moves("field", "choose a field", 10, f.move)[:2] // Home and End belong to the text.
	return slices.Concat([]ui.Binding{control("s", "save", "save the job", f.save)}, moves, []ui.Binding{
		control("p", "pick", "pick a value, or a remembered antenna", f.pick).
			Unless(len(field.Choices) == 0 && field.Section != "antenna", "this key has no list to pick from"),
		control("n", "add", "add a section, or a further antenna", f.add),
		control("o", "all keys", "show or hide the keys that the job leaves out", func() tea.Cmd {
			f.showAll = !f.showAll
			return f.move(0)
		}),
		control("x", "remove", "remove the section that the cursor is in", f.remove).Unless(field.Entry == "", "the cursor is in no section"),
		control("g", "", "go to the fault", func() tea.Cmd { return f.goTo(f.faultyKey()) }).Unless(f.faultyKey() == "", "no key is at fault").Quietly(),
		ui.Key("enter", "", "go to the next field", func() tea.Cmd { return f.move(1) }).Quietly(),
		ui.Key("tab", "", "go to the next section", func() tea.Cmd { return f.nextEntry(1) }).Quietly(),
		ui.Key("shift+tab", "", "go to the section before", func() tea.Cmd { return f.nextEntry(-1) }).Quietly(),
		ui.Key("esc", "back", "leave the form", f.leave),
	})
}
