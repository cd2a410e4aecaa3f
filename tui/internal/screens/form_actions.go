package screens

import (
	"errors"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/config"
	"antcal/model"
	"antcal/tui/internal/ui"
)

func (h *home) formKeys() []ui.Binding {
	chosen := h.chosen()
	return []ui.Binding{
		ui.Key("n", "new job", "make a new job in a form", h.newJob),
		ui.Key("e", "edit", "edit the chosen job in a form, or make one from the chosen template", func() tea.Cmd {
			if chosen.template != nil {
				return h.jobFrom(*chosen.template)
			}
			return ui.Async(func() (config.Draft, error) { return model.ReadDraft(chosen.job.Path) }, func(draft config.Draft, err error) tea.Cmd {
				if err != nil {
					return h.app.Fail("Cannot edit the job", err)
				}
				return openForm(h.app, chosen.job.Path, draft, true)
			})
		}).Unless(chosen.job == nil && chosen.template == nil, "only a job can be edited"),
	}
}

func (h *home) newJob() tea.Cmd {
	var options []ui.Option
	for _, template := range config.Templates() {
		options = append(options, ui.Option{Text: template.Name, Note: template.Summary, Do: func() tea.Cmd { return h.jobFrom(template) }})
	}
	return pick(h.app, "New job", "Start from which template?", options)
}

func (h *home) jobFrom(template config.Template) tea.Cmd {
	path := filepath.Join(h.dir, template.Name+".toml")
	draft, err := config.NewDraft(path, []byte(template.Text))
	if err != nil {
		return h.app.Fail("Cannot edit the job", err)
	}
	return openForm(h.app, path, draft, false)
}

// change makes an edit beyond the field under the cursor, and then goes to a key.
func (f *form) change(key string, edit func(config.Draft) (config.Draft, error)) tea.Cmd {
	draft, err := edit(f.draft)
	if err != nil {
		return f.app.Fail("Cannot change the job", err)
	}
	f.take(draft)
	return f.focus(key)
}

func (f *form) add() tea.Cmd {
	settled := f.move(0)
	var options []ui.Option
	for _, section := range f.draft.Sections() {
		options = append(options, ui.Option{Text: section, Do: func() tea.Cmd {
			draft, err := f.draft.Add(section)
			entry := section
			for _, field := range draft.Fields() {
				if field.Section == section {
					entry = field.Entry
				}
			}
			return f.change(entry, func(config.Draft) (config.Draft, error) { return draft, err })
		}})
	}
	return tea.Batch(settled, pick(f.app, "Add a section", "", options))
}

func (f *form) remove() tea.Cmd {
	entry := f.field().Entry
	return tea.Batch(f.move(0), f.app.Ask("Remove", "Remove "+entryTitle(entry)+" with all its keys?", 0,
		ui.Option{Text: "Remove it", Do: func() tea.Cmd {
			return f.change(entry, func(d config.Draft) (config.Draft, error) { return d.Set(entry, "") })
		}},
		ui.Option{Text: "Keep it", Do: func() tea.Cmd { return nil }}))
}

func (f *form) pick() tea.Cmd {
	field := f.field()
	if len(field.Choices) == 0 {
		return tea.Batch(f.move(0), ui.Async(model.KnownAntennas, func(known []model.KnownAntenna, err error) tea.Cmd {
			if f.app.Top() != ui.Screen(f) {
				return nil
			}
			return f.pickAntenna(field.Entry, known, err)
		}))
	}
	var options []ui.Option
	for _, choice := range field.Choices {
		options = append(options, ui.Option{Text: choice, Do: func() tea.Cmd {
			f.input.SetValue(choice)
			f.typed()
			return f.move(0)
		}})
	}
	return pick(f.app, field.Name, "", options)
}

func (f *form) pickAntenna(entry string, known []model.KnownAntenna, unreadable error) tea.Cmd {
	about := ""
	switch {
	case unreadable != nil:
		about = "! " + unreadable.Error()
	case len(known) == 0:
		about = "None yet. An antenna with a model or a serial number is remembered when its job is saved or run."
	}
	var options []ui.Option
	for _, a := range known {
		note := sizeText(a.Size)
		if a.Certificate != "" {
			note += "  " + filepath.Base(a.Certificate)
		}
		options = append(options, ui.Option{
			Text: strings.Join(strings.Fields(strings.Join([]string{a.Maker, a.Model, a.Serial, "(" + a.Name + ")"}, " ")), " "), Note: note,
			Do: func() tea.Cmd {
				return f.change(entry, func(d config.Draft) (config.Draft, error) { return d.PutAntenna(entry, a.Antenna, a.Certificate) })
			},
		})
	}
	return pick(f.app, "Remembered antennas", about, options)
}

func sizeText(size config.Metres) string {
	if size == 0 {
		return ""
	}
	return size.String()
}

func (f *form) leave() tea.Cmd {
	if !f.modified() {
		return f.app.Leave(f)
	}
	return f.app.Ask("Leave", "The job has changes that are not saved.", 0,
		ui.Option{Text: "Save them", Do: f.save},
		ui.Option{Text: "Discard them", Do: func() tea.Cmd { return f.app.Leave(f) }},
		ui.Option{Text: "Go on editing", Do: func() tea.Cmd { return nil }})
}

func (f *form) save() tea.Cmd {
	settled := f.move(0)
	store := f.askName
	if f.saved != nil {
		store = func() tea.Cmd { return f.write(f.path, f.saved, false) }
	}
	if p := f.problem(); p != nil {
		return tea.Batch(settled, f.app.Ask("Save", "The job cannot be run as it is: "+p.Problem, 0,
			ui.Option{Text: "Go on editing", Do: func() tea.Cmd { return f.goTo(p.Key) }},
			ui.Option{Text: "Save it all the same", Do: store}))
	}
	return tea.Batch(settled, store())
}

func (f *form) askName() tea.Cmd {
	return f.app.AskText(ui.Question{
		Title: "Save", Text: "Name of the job's file:", Value: filepath.Base(f.path),
		Check: func(name string) error {
			if name = strings.TrimSpace(name); name == "" || strings.ContainsAny(name, `/\`) {
				return errors.New("give a name without a folder, as the job's files are found from this one")
			}
			return nil
		},
		Do: func(name string) tea.Cmd {
			if name = strings.TrimSpace(name); !strings.EqualFold(filepath.Ext(name), ".toml") {
				name += ".toml"
			}
			return f.write(filepath.Join(filepath.Dir(f.path), name), nil, false)
		},
	})
}

// write saves the job and leaves the form, unless more has been typed meanwhile.
func (f *form) write(path string, opened []byte, replace bool) tea.Cmd {
	text := f.draft.Text()
	return ui.Async(func() (string, error) { return model.SaveJob(path, text, opened, replace) }, func(note string, err error) tea.Cmd {
		var exists *model.ExistsError
		switch {
		case errors.As(err, &exists):
			return f.app.Ask("Save", exists.Error()+".", 0,
				ui.Option{Text: "Use another name", Do: f.askName},
				ui.Option{Text: "Replace that file", Do: func() tea.Cmd { return f.write(path, opened, true) }})
		case err != nil:
			return f.app.Fail("Cannot save the job", err)
		}
		f.path, f.saved, f.pristine = path, text, text
		if f.app.Say(strings.TrimSuffix("saved "+path+"; "+note, "; ")); f.modified() {
			return nil
		}
		return f.app.Leave(f)
	})
}
