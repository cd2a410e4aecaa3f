// Package live is the language between a running calibration and whoever
// watches it. It is plain data, so the two can be in different processes.
package live

import "time"

// State is a state of the run's state machine.
type State string

// The states of a run.
const (
	Connecting State = "connecting"
	// Waiting means that the operator must do what Status.Prompt says, and confirm.
	Waiting   State = "waiting"
	Moving    State = "moving"
	Measuring State = "measuring"
	// Paused has all axes still and RF off. Status.Cause names a fault that led to it.
	Paused State = "paused"
	// Done, Stopped and Failed hold no instrument. Resume and Retake take them again.
	Done    State = "done"
	Stopped State = "stopped"
	Failed  State = "failed"
)

// Ended reports whether the run has let go of its instruments.
func (s State) Ended() bool { return s == Done || s == Stopped || s == Failed }

// Verb is what a command asks for.
type Verb string

// The commands that a run takes.
const (
	// Confirm answers the prompt whose number is Command.Prompt.
	Confirm Verb = "confirm"
	Pause   Verb = "pause"
	Resume  Verb = "resume"
	// Retake measures Command.Mounting again. The sweeps that it replaces stay in the run file.
	Retake Verb = "retake"
	Stop   Verb = "stop"
	// Jog moves Command.Axis by Command.Offset, while the run is waiting or paused.
	Jog Verb = "jog"
	// Home references Command.Axis, while the run is waiting or paused.
	Home Verb = "home"
)

// Command is one request to a run.
type Command struct {
	Verb Verb
	// Prompt repeats Status.PromptID, so that a late key cannot confirm a prompt nobody read.
	Prompt int
	// Mounting is an index into Status.Mountings.
	Mounting int
	Axis     string
	// Offset is in the axis's unit.
	Offset float64
}

// Instrument is one line of the instrument pane.
type Instrument struct {
	// Role is "analyzer", "receiver", "generator" or the name of an axis.
	Role      string
	Model     string
	Connected bool
	// Detail words the state, such as "cal on  RF on" or "1.240 m  moving".
	Detail string
	// JogUnit is "m" or "deg" for a motorised axis, and empty otherwise.
	JogUnit string
}

// Mounting is a group of steps that share one set-up, usually a pair of antennas.
type Mounting struct {
	Title       string
	Done, Steps int
}

// Status is the state of a run at one moment.
type Status struct {
	State    State
	Prompt   string
	PromptID int
	// Cause is why the run paused or failed, or names an instrument that could not be halted at its end.
	Cause       string
	Instruments []Instrument
	Mountings   []Mounting
	// Mounting indexes the one in progress.
	Mounting    int
	Done, Steps int
	// Remaining estimates the instrument time left, without the operator's.
	Remaining time.Duration
	// Revision grows whenever the run file has changed.
	Revision int64
	// Preview is the latest live trace, taken while the run waits and never stored.
	Preview *Preview
}

// Preview is a trace for aligning the antennas.
type Preview struct {
	Serial      int
	FrequencyHz []float64
	// LevelDB is |S21| in dB, or received power in dBm.
	LevelDB []float64
	// ReflectionDB is |S11| in dB, or nil.
	ReflectionDB []float64
	Unit         string
}

// Event is one line of a run's history.
type Event struct {
	Time time.Time
	// Kind is a state, a verb, or a word such as "note".
	Kind string
	Text string
}

// Info says what a session is about. Only Badge can change, if an instrument turns out to be an emulator.
type Info struct {
	// Path is the run file, or the job when the data comes from files.
	Path   string
	Name   string
	Method string
	// IsRun is false for a job analysed from files, which takes no commands.
	IsRun   bool
	Created time.Time
	// Badge is "SIMULATED", "COMPUTED" or empty.
	Badge string
}
