package ui

import (
	"errors"
	"slices"
	"sync"

	tea "github.com/charmbracelet/bubbletea"

	"antcal/tui/internal/look"
)

// App is the Bubble Tea model: a stack of screens, of which the top one gets the keys.
type App struct {
	theme         look.Theme
	link          *Link
	stack         []Screen
	first         tea.Cmd
	width, height int
	notice        string
	// frame is the last one drawn. It stands while holding is true.
	frame   string
	holding bool

	closing sync.WaitGroup
	mu      sync.Mutex
	errs    []error
}

// Interrupt is the message that halts what the screens have running, and ends the program.
type Interrupt struct{}

// NewApp returns an app that draws through link.
func NewApp(theme look.Theme, link *Link) *App { return &App{theme: theme, link: link} }

// Begin sets the first screen.
func (a *App) Begin(s Screen) { a.first = a.Push(s) }

// Link is the way to the terminal.
func (a *App) Link() *Link { return a.link }

// Top returns the screen that has the keys, or nil once the last has gone.
func (a *App) Top() Screen {
	if len(a.stack) == 0 {
		return nil
	}
	return a.stack[len(a.stack)-1]
}

// Push shows s over the present screen.
func (a *App) Push(s Screen) tea.Cmd {
	a.stack = append(a.stack, s)
	return a.show()
}

// Pop leaves the top screen. Leaving the last one ends the program.
func (a *App) Pop() tea.Cmd { return a.Leave(a.Top()) }

// Leave closes s and all screens over it. It does nothing if s has gone already.
func (a *App) Leave(s Screen) tea.Cmd {
	if !a.drop(s) {
		return nil
	}
	if len(a.stack) == 0 {
		return tea.Quit
	}
	return a.show()
}

// Replace is Leave, with next taking the place of s.
func (a *App) Replace(s, next Screen) tea.Cmd {
	a.drop(s)
	return a.Push(next)
}

// Holds reports whether s is on the stack.
func (a *App) Holds(s Screen) bool { return slices.Contains(a.stack, s) }

// Say shows plain text in place of the footer until the next key.
func (a *App) Say(text string) { a.notice = text }

// Fail shows an error in full under a title. It does nothing if err is nil.
func (a *App) Fail(title string, err error) tea.Cmd {
	if err == nil {
		return nil
	}
	return a.Push(&box{app: a, title: title, ink: look.Bad, body: func(t look.Theme, width int) []string {
		return t.Wrap(look.Plain, err.Error(), width)
	}})
}

func (a *App) show() tea.Cmd {
	if s, ok := a.Top().(Shower); ok {
		return s.Show()
	}
	return nil
}

func (a *App) drop(s Screen) bool {
	i := slices.Index(a.stack, s)
	if i < 0 {
		return false
	}
	for _, gone := range a.stack[i:] {
		if c, ok := gone.(Closer); ok {
			a.closing.Go(func() { a.keep(c.Close()) })
		}
	}
	a.stack = a.stack[:i]
	return true
}

func (a *App) keep(err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.errs = append(a.errs, err)
}

// Finish closes every screen after the program has ended. It returns
// whatever went wrong in stopping or closing.
func (a *App) Finish() error {
	if len(a.stack) > 0 {
		a.drop(a.stack[0])
	}
	a.closing.Wait()
	return errors.Join(a.errs...)
}

// Init implements tea.Model.
func (a *App) Init() tea.Cmd { return a.first }

// Update implements tea.Model.
func (a *App) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	cmd := a.handle(msg)
	if a.holding || !a.link.Behind() {
		return a, cmd
	}
	// Frames that a terminal cannot keep up with are skipped, or a held key would leave it minutes behind.
	a.holding = true
	return a, tea.Batch(cmd, func() tea.Msg {
		<-a.link.Drained()
		return continuation(func() tea.Cmd {
			a.holding = false
			return nil
		})
	})
}

func (a *App) handle(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case continuation:
		return msg()
	case Interrupt:
		return a.interrupt()
	case tea.WindowSizeMsg:
		a.width, a.height = msg.Width, msg.Height
		if msg.Width == 0 || msg.Height == 0 { // A serial console does not know its size.
			a.width, a.height = 80, 24
		}
		return nil
	case tea.KeyMsg:
		return a.press(msg)
	}
	return a.edit(msg)
}

func (a *App) interrupt() tea.Cmd {
	for _, s := range a.stack {
		if i, ok := s.(Interrupter); ok {
			a.keep(i.Interrupt())
		}
	}
	return tea.Quit
}

func (a *App) edit(msg tea.Msg) tea.Cmd {
	if e, ok := a.Top().(Editor); ok {
		return e.Edit(msg)
	}
	return nil
}

func (a *App) press(msg tea.KeyMsg) tea.Cmd {
	// Letters typed faster than the link carries them arrive as one message.
	if msg.Type == tea.KeyRunes && len(msg.Runes) > 1 && !msg.Paste {
		var cmds []tea.Cmd
		for _, r := range msg.Runes {
			cmds = append(cmds, a.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}}))
		}
		return tea.Batch(cmds...)
	}
	a.notice = ""
	key := msg.String()
	if key == " " {
		key = "space"
	}
	for _, b := range a.bindings() {
		switch {
		case !slices.Contains(b.Keys, key):
		case b.Disabled != "":
			a.Say(b.label() + ": " + b.Disabled)
			return nil
		default:
			return b.Do(key)
		}
	}
	return a.edit(msg)
}

// bindings returns every key that is bound now, each only where it wins.
func (a *App) bindings() []Binding {
	if len(a.stack) == 0 {
		return nil
	}
	all := a.Top().Keys()
	back := Binding{Keys: []string{"q", "esc"}, Help: "back", Detail: "go back", Do: func(string) tea.Cmd { return a.Pop() }}
	help := Binding{Keys: []string{"?", "f1"}, Help: "keys", Detail: "show this help", Do: func(string) tea.Cmd { return a.showHelp() }}
	if len(a.stack) == 1 {
		back.Keys, back.Help, back.Detail = back.Keys[:1], "quit", "leave antcal"
	}
	if _, editing := a.Top().(Editor); editing {
		back.Keys, help.Keys = []string{"esc"}, help.Keys[1:]
	} else {
		for _, below := range a.stack[:len(a.stack)-1] {
			for _, b := range below.Keys() {
				if b.Everywhere {
					all = append(all, b)
				}
			}
		}
	}
	all = append(all, back, help, Key("ctrl+c", "", "stop a live run and leave antcal", a.interrupt).Quietly())

	var winners []Binding
	taken := map[string]bool{}
	for _, b := range all {
		b.Keys = slices.DeleteFunc(slices.Clone(b.Keys), func(key string) bool { return taken[key] })
		for _, key := range b.Keys {
			taken[key] = true
		}
		if len(b.Keys) > 0 {
			winners = append(winners, b)
		}
	}
	return winners
}
