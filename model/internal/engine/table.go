package engine

import "antcal/model/live"

// A trigger is a command, or the outcome of a state's work.
type trigger string

const (
	confirm = trigger(live.Confirm)
	pause   = trigger(live.Pause)
	resume  = trigger(live.Resume)
	retake  = trigger(live.Retake)
	stop    = trigger(live.Stop)
	jog     = trigger(live.Jog)
	home    = trigger(live.Home)

	succeeded trigger = "succeeded"
	// linkLost is a fault that connecting again may cure, with tries left.
	linkLost trigger = "link lost"
	// fault is any other trouble that the operator can mend.
	fault trigger = "fault"
	// fatal is a panic, or a bench that could not be connected at all.
	fatal trigger = "fatal"
)

// planned stands for the state that the next step calls for: see Engine.plannedState.
const planned live.State = "planned"

// transitions is the whole state machine. A command that a state lacks is refused.
var transitions = map[live.State]map[trigger]live.State{
	live.Connecting: {
		succeeded: planned, linkLost: live.Connecting, fault: live.Paused, fatal: live.Failed,
		pause: live.Paused, retake: planned, stop: live.Stopped,
	},
	live.Waiting: {
		succeeded: planned, linkLost: live.Connecting, fault: live.Paused, fatal: live.Failed,
		pause: live.Paused, retake: planned, stop: live.Stopped,
		confirm: planned, jog: live.Waiting, home: live.Waiting,
	},
	live.Moving: {
		succeeded: planned, linkLost: live.Connecting, fault: live.Paused, fatal: live.Failed,
		pause: live.Paused, retake: planned, stop: live.Stopped,
	},
	live.Measuring: {
		succeeded: planned, linkLost: live.Connecting, fault: live.Paused, fatal: live.Failed,
		pause: live.Paused, retake: planned, stop: live.Stopped,
	},
	live.Paused: {
		linkLost: live.Paused, fault: live.Paused, fatal: live.Failed,
		pause: live.Paused, retake: planned, stop: live.Stopped,
		resume: planned, jog: live.Paused, home: live.Paused,
	},
	// An ended run goes on in a new Engine.
	live.Done:    {retake: live.Connecting},
	live.Stopped: {resume: live.Connecting, retake: live.Connecting},
	live.Failed:  {resume: live.Connecting, retake: live.Connecting},
}

// Allows reports whether a run in that state takes the command.
func Allows(state live.State, verb live.Verb) bool {
	switch verb {
	case live.Confirm, live.Pause, live.Resume, live.Retake, live.Stop, live.Jog, live.Home:
		return transitions[state][trigger(verb)] != ""
	}
	return false
}

// interrupts reports whether a command cuts short what the run is doing.
func interrupts(verb live.Verb) bool {
	return verb == live.Pause || verb == live.Stop || verb == live.Retake
}
