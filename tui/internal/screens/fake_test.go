package screens

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"antcal/model/live"
	"antcal/model/result"
	"antcal/model/view"
	"antcal/tui/internal/look"
	"antcal/tui/internal/ui"
)

// fake is a source that a test steers.
type fake struct {
	source // for what no test here asks of it

	mu       sync.Mutex
	info     live.Info
	status   live.Status
	result   *result.Result
	charts   []view.Chart
	verdict  *view.Verdict
	tables   []view.Table
	controls []view.Control
	order    int
	sent     []live.Command
	asked    []view.Selection
	changed  chan struct{}
	// gate, if set, holds each Page until it is closed.
	gate chan struct{}
}

func sampled(xs []float64, f func(x float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func spaced(from, to float64, n int) []float64 {
	xs := make([]float64, n)
	for i := range xs {
		xs[i] = from + (to-from)*float64(i)/float64(n-1)
	}
	return xs
}

// newFake returns a run in a state. Antenna k has a gain in dBi of 2k plus the frequency in GHz.
func newFake(state live.State, points int) *fake {
	grid := spaced(1e9, 5e9, points)
	constant := func(v float64) []float64 { return slices.Repeat([]float64{v}, points) }
	f := &fake{changed: make(chan struct{}, 1), order: 2, result: &result.Result{Warnings: []string{"the signal is weak above 4 GHz"}}}
	f.info = live.Info{Path: "r.antcal", Name: "horns", Method: "three-antenna", IsRun: true, Badge: "SIMULATED"}
	f.status = live.Status{
		State: state, Prompt: "Mount horn-a and horn-c 3 m apart.", PromptID: 7, Mounting: 1, Done: 2, Steps: 6, Remaining: 95 * time.Second,
		Instruments: []live.Instrument{
			{Role: "analyzer", Model: "N5222B", Connected: true, Detail: "cal on  RF on"},
			{Role: "distance", Model: "GRBL", Connected: true, Detail: "1.240 m", JogUnit: "m"},
		},
		Mountings: []live.Mounting{{Title: "horn-a → horn-b", Done: 2, Steps: 2}, {Title: "horn-a → horn-c", Steps: 2}, {Title: "horn-b → horn-c", Steps: 2}},
	}
	level := sampled(grid, func(hz float64) float64 { return -30 - 20*math.Log10(hz/1e9) + math.Sin(hz/2e8) })
	if state == live.Waiting {
		f.status.Preview = &live.Preview{Serial: 1, FrequencyHz: grid, LevelDB: level, Unit: "dB"}
	}
	f.charts = []view.Chart{{Title: "Coupling", X: view.Axis{Unit: view.Hertz}, Y: view.Axis{Label: "|S21|", Unit: "dB"}, Series: []view.Series{{Name: "a → b", X: grid, Y: level}}}}
	for k, name := range []string{"horn-a", "horn-b", "horn-c"} {
		c := result.Curve{Antenna: name, FrequencyHz: grid}
		c.Add(result.Gain, sampled(grid, func(hz float64) float64 { return 2*float64(k) + hz/1e9 }))
		c.Add(result.AntennaFactor, sampled(grid, func(hz float64) float64 { return 30 - 2*float64(k) - hz/1e9 + 20*math.Log10(hz/1e9) }))
		c.Add(result.Uncertainty, constant(0.5))
		c.Budget = &result.Budget{
			Terms:      []result.Term{{Name: "cables", Source: "job", Distribution: "normal", StandardDB: constant(0.5), Sensitivity: constant(-0.5), Dof: constant(math.Inf(1))}},
			CombinedDB: constant(0.25), Dof: constant(math.Inf(1)), Coverage: constant(2), ExpandedDB: constant(0.5), Undeclared: []string{"mismatch"},
		}
		f.result.Curves = append(f.result.Curves, c)
	}
	return f
}

func locked[T any](f *fake, get func() T) T {
	f.mu.Lock()
	defer f.mu.Unlock()
	return get()
}

func (f *fake) change(edit func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	edit()
	f.status.Revision++
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

func (f *fake) Info() live.Info          { return f.info }
func (f *fake) Status() live.Status      { return locked(f, func() live.Status { return f.status }) }
func (f *fake) Changed() <-chan struct{} { return f.changed }
func (f *fake) Detach() error            { return nil }
func (f *fake) Close() error             { return nil }
func (f *fake) commands() []live.Command { return locked(f, func() []live.Command { return f.sent }) }

func (f *fake) History() []live.Event { return []live.Event{{Kind: "note", Text: f.info.Name}} }

func (f *fake) Result() (*result.Result, error) {
	return locked(f, func() *result.Result { return f.result }), nil
}

func (f *fake) Send(c live.Command) error {
	f.change(func() {
		if f.sent = append(f.sent, c); c.Verb == live.Stop {
			f.status.State = live.Stopped
		}
	})
	return nil
}

func (f *fake) Choose(choices []view.Choice) (err error) {
	f.change(func() { _, err = fmt.Sscan(choices[0].Value, &f.order) })
	return err
}

func (f *fake) Page(s view.Selection) view.Page {
	if gate := locked(f, func() chan struct{} { return f.gate }); gate != nil {
		<-gate
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.asked = append(f.asked, s)
	if s.FrequencyHz == 0 {
		s.FrequencyHz = 3e9
	}
	return view.Page{
		Selection: s, Subjects: []string{"a → b", "a → c"}, FrequencyHz: f.charts[0].Series[0].X, Charts: f.charts, Verdict: f.verdict, Tables: f.tables,
		Facts:    []view.Fact{{Name: "order", Value: fmt.Sprintf("n=%d", f.order)}, {Name: "fitted at", Value: look.Frequency(s.FrequencyHz)}},
		Controls: append([]view.Control{{Key: "o", Help: "order up", Choices: []view.Choice{{Key: "order", Value: fmt.Sprint(f.order + 1)}}}}, f.controls...),
	}
}

// user drives an app as Bubble Tea would, without a terminal.
type user struct {
	testing.TB
	app      *ui.App
	messages chan tea.Msg
	terminal bytes.Buffer
	quit     bool
}

func watchAs(t testing.TB, theme look.Theme, first func(*ui.App) ui.Screen) *user {
	u := &user{TB: t, messages: make(chan tea.Msg, 1000)}
	u.app = ui.NewApp(theme, ui.NewLink(&u.terminal, false))
	u.app.Begin(first(u.app))
	u.run(u.app.Init())
	u.resize(80, 24)
	t.Cleanup(func() {
		if err := u.app.Finish(); err != nil {
			t.Error(err)
		}
	})
	return u
}

func watch(t testing.TB, f *fake) *user {
	return watchAs(t, look.Theme{}, func(app *ui.App) ui.Screen { return newSession(app, f, true) })
}

func (u *user) run(cmd tea.Cmd) {
	if cmd != nil {
		go func() { u.messages <- cmd() }()
	}
}

func (u *user) deliver(msg tea.Msg) {
	switch msg := msg.(type) {
	case tea.QuitMsg:
		u.quit = true
	case tea.BatchMsg:
		for _, cmd := range msg {
			u.run(cmd)
		}
	default:
		_, cmd := u.app.Update(msg)
		u.run(cmd)
	}
}

func (u *user) resize(width, height int) { u.deliver(tea.WindowSizeMsg{Width: width, Height: height}) }

func (u *user) press(keys ...string) {
	named := map[string]tea.KeyType{
		"enter": tea.KeyEnter, "tab": tea.KeyTab, "esc": tea.KeyEsc, " ": tea.KeySpace, "ctrl+c": tea.KeyCtrlC,
		"left": tea.KeyLeft, "right": tea.KeyRight, "up": tea.KeyUp, "down": tea.KeyDown, "end": tea.KeyEnd,
	}
	for _, key := range keys {
		if kind, ok := named[key]; ok {
			u.deliver(tea.KeyMsg{Type: kind})
		} else {
			u.deliver(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)})
		}
	}
}

func (u *user) screen() string { return ansi.Strip(u.app.View()) }

func (u *user) until(what string, done func() bool) {
	u.Helper()
	for deadline := time.After(30 * time.Second); !done(); {
		select {
		case msg := <-u.messages:
			u.deliver(msg)
		case <-deadline:
			u.Fatalf("never saw %s:\n%s", what, u.screen())
		}
	}
}

// sees waits until the screen shows all the texts, however they are spaced.
func (u *user) sees(texts ...string) {
	u.Helper()
	u.until(fmt.Sprintf("%q", texts), func() bool {
		screen := strings.Join(strings.Fields(u.screen()), " ")
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(screen, text) })
	})
}

func (u *user) sends(f *fake, want ...live.Command) {
	u.Helper()
	u.until("the commands", func() bool { return len(f.commands()) >= len(want) })
	if got := f.commands(); !slices.Equal(got, want) {
		u.Fatalf("sent %+v, want %+v", got, want)
	}
}
