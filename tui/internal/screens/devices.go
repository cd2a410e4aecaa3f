package screens

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/model"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

func (h *home) devicesKey() ui.Binding {
	return ui.Key("d", "devices", "find instruments, test a bench, or write its file", func() tea.Cmd {
		d := &devices{app: h.app, home: h, benches: slices.Clone(h.listing.Benches)}
		d.ctx, d.cancel = context.WithCancel(context.Background())
		return tea.Batch(h.app.Push(d), d.find())
	})
}

// devices finds instruments, tests a bench and writes one.
type devices struct {
	app    *ui.App
	home   *home
	ctx    context.Context
	cancel context.CancelFunc

	benches []string
	// found holds the ports, and given the addresses that the user typed.
	found, given []model.Device
	// tested is what the bench testedName answered.
	tested     []model.Device
	testedName string
	list       ui.List
	// doing words the work under way.
	doing string
}

// Close cuts short whatever is being asked.
func (d *devices) Close() error {
	d.cancel()
	return nil
}

// ask does one piece of work with the instruments, and passes on what it yields unless it fails.
func (d *devices) ask(doing, failure string, work func() ([]model.Device, error), then func([]model.Device)) tea.Cmd {
	d.doing = doing
	return ui.Async(work, func(answers []model.Device, err error) tea.Cmd {
		d.doing = ""
		if !d.app.Holds(d) {
			return nil
		}
		if err == nil {
			then(answers)
		}
		return d.app.Fail(failure, err)
	})
}

func (d *devices) find() tea.Cmd {
	return d.ask("looking", "Cannot list the ports", func() ([]model.Device, error) { return model.FindDevices(d.ctx, "") }, func(found []model.Device) {
		d.found, d.list.Index = found, max(0, slices.IndexFunc(found, answered))
	})
}

func answered(d model.Device) bool { return d.Role != "" && d.Problem == "" }

func (d *devices) identify(at model.Device) tea.Cmd {
	return d.ask("asking", "No answer from "+at.Address, func() ([]model.Device, error) {
		found, err := model.Identify(d.ctx, at, "")
		return []model.Device{found}, err
	}, func(answers []model.Device) {
		same := func(other model.Device) bool { return other.Address == at.Address && other.Adapter == at.Adapter }
		if i := slices.IndexFunc(d.found, same); i >= 0 {
			d.found[i] = answers[0]
			return
		}
		d.given = append(answers, slices.DeleteFunc(d.given, same)...)
		d.list.Index = max(len(d.found), 1)
	})
}

func (d *devices) askAddress() tea.Cmd {
	return d.app.AskText(ui.Question{
		Title: "Address", Text: "Such as TCPIP::192.0.2.10::5025::SOCKET, GPIB::16::INSTR or /dev/ttyUSB0. Only this address is contacted.",
		Check: needed("an address"),
		Do: func(address string) tea.Cmd {
			at := model.Device{Address: strings.TrimSpace(address)}
			if !strings.HasPrefix(strings.ToUpper(at.Address), "GPIB") {
				return d.identify(at)
			}
			return d.app.AskText(ui.Question{Title: "Adapter", Text: "The Prologix adapter's serial device, or tcp://host:1234.", Do: func(adapter string) tea.Cmd {
				at.Adapter = strings.TrimSpace(adapter)
				return d.identify(at)
			}})
		},
	})
}

func (d *devices) test(bench string) tea.Cmd {
	d.tested = nil
	return d.ask("testing", "Cannot test "+benchName(bench), func() ([]model.Device, error) { return model.CheckBench(d.ctx, bench, "") }, func(tested []model.Device) {
		d.tested, d.testedName = tested, benchName(bench)
		d.list.Index = len(d.rows()) - len(tested) + max(0, slices.IndexFunc(tested, func(t model.Device) bool { return t.Problem != "" }))
	})
}

// write puts the chosen instrument first, so that it has its role.
func (d *devices) write(chosen model.Device) tea.Cmd {
	all := append([]model.Device{chosen}, slices.DeleteFunc(slices.Concat(d.given, d.found), func(other model.Device) bool { return other == chosen })...)
	return d.app.AskText(ui.Question{
		Title: "Write the bench", Text: "Runs in this folder use bench.toml by themselves. No file is replaced.", Value: filepath.Join(d.home.dir, "bench.toml"),
		Check: needed("a name"),
		Do: func(path string) tea.Cmd {
			path = strings.TrimSpace(path)
			return ui.Async(func() (string, error) { return model.WriteBench(path, all) }, func(needs string, err error) tea.Cmd {
				if err != nil {
					return d.app.Fail("The bench was not written", err)
				}
				d.app.Say("wrote " + path)
				d.home.benchIndex = 0
				if needs == "" {
					return d.app.Leave(d)
				}
				d.app.Say("wrote " + path + "; this analyser sends raw data, so correct it next")
				return d.app.Replace(d, newCorrections(d.home, path))
			})
		},
	})
}

func deviceRow(section string, device model.Device) row {
	r := row{
		Item:  ui.Item{Section: section, Text: cmp.Or(device.Name, device.Driver, filepath.Base(device.Address)), Note: "not opened"},
		about: []string{device.Problem, device.Name, device.Detail, strings.TrimSpace(device.Address + " " + device.Adapter)},
	}
	if device.Driver != "" {
		r.about = append(r.about, "driver "+device.Driver)
	}
	if device.Emulated {
		r.about = append(r.about, "SIMULATED")
	}
	if device.Problem != "" {
		r.Note, r.NoteInk = "✗ "+cmp.Or(device.Role, "no answer"), look.Bad
	} else if device.Role != "" {
		r.Note, r.NoteInk = "✓ "+device.Role, look.Good
	}
	return r
}

func (d *devices) rows() (rows []row) {
	const usb = "On USB"
	add := func(section string, device model.Device) {
		r := deviceRow(section, device)
		r.verb, r.do = "write bench", func() tea.Cmd { return d.write(device) }
		if !answered(device) {
			r.verb, r.do = "identify", func() tea.Cmd { return d.identify(device) }
			r.about = append(r.about, "Enter opens the port and asks it. That restarts most motion controllers, which are then no longer referenced.")
		}
		rows = append(rows, r)
	}
	for _, device := range d.found {
		add(usb, device)
	}
	if len(d.found) == 0 {
		rows = append(rows, row{ui.Item{Section: usb, Text: "nothing found"}, []string{"Plug the instrument in, switch it on, and press Enter."}, "look again", d.find})
	}
	for _, device := range d.given {
		add("By address", device)
	}
	rows = append(rows, row{ui.Item{Section: "By address", Text: "give an address"}, []string{"For an instrument on the network, on GPIB or on another port. No network is scanned."}, "type it", d.askAddress})
	for _, bench := range d.benches {
		rows = append(rows, row{ui.Item{Section: "Benches", Text: benchName(bench)},
			[]string{bench, "Enter connects to each of its instruments and axes. Nothing moves, and nothing is swept."}, "test", func() tea.Cmd { return d.test(bench) }})
	}
	for _, device := range d.tested {
		rows = append(rows, deviceRow("Test of "+d.testedName, device))
	}
	return rows
}

func (d *devices) Header() ui.Header {
	if d.doing != "" {
		return ui.Header{Title: "devices", State: "▶ " + d.doing, StateInk: look.Accent}
	}
	return ui.Header{Title: "devices"}
}

func (d *devices) View(t look.Theme, width, height int) []string {
	if d.doing == "looking" {
		return t.Message(look.Muted, "looking for instruments on USB…", width, height)
	}
	return viewRows(t, look.Pane{Title: "Devices"}, &d.list, d.rows(), width, height)
}

func (d *devices) Keys() []ui.Binding {
	keys := []ui.Binding{
		chosenRow(&d.list, d.rows()).key(),
		ui.Key("a", "address", "identify the instrument at an address", d.askAddress),
		ui.Key("t", "test bench", "connect to each part of the bench in use", func() tea.Cmd { return d.test(d.home.bench()) }).
			Unless(d.home.bench() == model.SimBench, "no bench file is in use"),
		ui.Key("r", "look again", "list the USB ports again", d.find),
	}
	for i := range keys {
		keys[i] = keys[i].Unless(d.doing != "", "still "+d.doing)
	}
	return append(keys, d.list.Keys()...)
}
