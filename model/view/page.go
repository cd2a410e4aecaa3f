package view

// Selection is the part of the data that the user looks at. Its zero value
// follows the measurement, at the middle of the band.
type Selection struct {
	// Subject is one of Page.Subjects: a pair or an antenna.
	Subject string
	// FrequencyHz is rounded to the nearest of Page.FrequencyHz.
	FrequencyHz float64
}

// Choice replaces one key of the job, as an order or a gate chosen on the screen does.
type Choice struct {
	// Key is a dotted job key, such as "extrapolation.order".
	Key string
	// Value is written as in the job, such as `3` or `"2 ns"`. Empty restores the job's own.
	Value string
}

// Control is a key that a method adds to the screen. It moves the selection or makes choices.
type Control struct {
	// Key is a single character.
	Key string
	// Help says in a short phrase what the key does.
	Help string
	// Short is a word or two for the footer, where neighbours with the same one share an entry. Empty means Help.
	Short string
	// Disabled says why the key does nothing now. It is empty if the key works.
	Disabled string
	Select   *Selection
	Choices  []Choice
}

// Fact is a named figure, already worded with its unit.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Table is a small table of worded cells.
type Table struct {
	Title  string     `json:"title"`
	Header []string   `json:"header"`
	Rows   [][]string `json:"rows"`
	// Marked is the row in use, counted from 1. Zero marks none.
	Marked int `json:"marked,omitempty"`
}

// Page is what the chart pane and the fit pane show for one selection.
type Page struct {
	// Selection is the one drawn, with its blanks filled in.
	Selection   Selection
	Subjects    []string
	FrequencyHz []float64
	Charts      []Chart
	// Tables and Facts fill the fit pane, which is about 24 columns wide at 80 by 24.
	Tables   []Table
	Facts    []Fact
	Warnings []string
	Controls []Control
	// Verdict is set where the method passes or fails what it measures.
	Verdict *Verdict
}

// Verdict is a comparison with a tolerance.
type Verdict struct {
	Pass bool `json:"pass"`
	// Rule words the tolerance and how it is applied.
	Rule string `json:"rule"`
	// Margin is the smallest distance to a limit, in Unit. It is negative on a failure.
	Margin      float64 `json:"margin"`
	Unit        string  `json:"unit"`
	FrequencyHz float64 `json:"frequency_hz"`
}
