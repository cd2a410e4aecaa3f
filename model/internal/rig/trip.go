package rig

import (
	"fmt"
	"math"
	"time"

	"antcal/instruments"
)

const (
	longestPoll = 200 * time.Millisecond
	// finePoll is the gap between read-backs at the moment when a repeated move is due to end.
	finePoll = 2 * time.Millisecond
	// defaultMoveTimeout serves where the speed is not known.
	defaultMoveTimeout = 10 * time.Minute
)

// trip judges one move from its read-backs.
type trip struct {
	*Motion
	axis         string
	from, target float64
	hasBusyFlag  bool
	started      time.Time
	// underWay is set once the controller has shown that it took the command.
	underWay bool
	// progress follows the axis in steps of the tolerance, and rest in finer ones.
	progress, rest mark
	// due is how long a move of this length was last seen to go on, or zero. lasted is the same for this one.
	due, lasted time.Duration
}

// pace is what the last move of an axis showed: one of that length is not over before due.
type pace struct {
	length float64
	due    time.Duration
}

type mark struct {
	position float64
	since    time.Time
}

func (m *mark) follow(position, step float64, now time.Time) {
	if math.Abs(position-m.position) > step {
		*m = mark{position, now}
	}
}

func newTrip(d *Device, target float64) *trip {
	t := &trip{Motion: d.Motion, axis: d.Role, from: d.axis.position, target: target, hasBusyFlag: d.axis.hasBusyFlag}
	if math.Abs(math.Abs(target-t.from)-d.axis.pace.length) <= t.Tolerance {
		t.due = d.axis.pace.due
	}
	return t
}

// pace follows an ended move. If that was over when first expected, the next is looked for a little sooner.
func (t *trip) pace(now time.Time) pace {
	return pace{math.Abs(t.target - t.from), max(t.lasted, min(t.due, now.Sub(t.started))*97/100)}
}

// aTurnFrom reports whether an angle points where the target does, but is counted a whole turn from it.
// Some turntables read 359.9 just short of zero, and 0 at 360.
func (m *Motion) aTurnFrom(axis string, position, target float64) bool {
	return Unit(axis) == "deg" && math.Abs(math.Abs(position-target)-360) <= m.Tolerance
}

func (t *trip) begin(now time.Time) {
	t.started, t.progress, t.rest = now, mark{t.from, now}, mark{t.from, now}
}

func (t *trip) observe(s instruments.AxisState, now time.Time) (arrived bool, err error) {
	t.progress.follow(s.Position, t.Tolerance, now)
	t.rest.follow(s.Position, t.Tolerance/10, now)
	miss := math.Abs(s.Position - t.target)
	t.hasBusyFlag = t.hasBusyFlag || s.Busy
	t.underWay = t.underWay || s.Busy || miss <= math.Abs(t.from-t.target)/2 || math.Abs(t.from-t.target) <= t.Tolerance/100
	standing := now.Sub(t.progress.since)
	if !s.Busy && miss <= t.Tolerance {
		// "Not busy" may only mean "not yet", when the move is shorter than the tolerance.
		begun := t.underWay || now.Sub(t.started) >= t.StartLag
		// A read-back that jitters never rests, but is accepted once it would count as a stall.
		if begun && (t.hasBusyFlag || now.Sub(t.rest.since) >= t.Steady) || standing >= t.Stall {
			return true, nil
		}
		if now.Sub(t.started) <= t.timeout() {
			return false, nil
		}
	}
	// A move of a whole turn also starts so, which is why the axis gets ample time to leave.
	wrapped := t.aTurnFrom(t.axis, s.Position, t.target)
	if wrapped && !s.Busy && standing >= min(t.Stall, 2*t.StartLag) {
		return true, nil
	}
	at, to := Word(t.axis, s.Position), Word(t.axis, t.target)
	switch {
	case !wrapped && (s.Position < min(t.Min, t.from)-t.Tolerance || s.Position > max(t.Max, t.from)+t.Tolerance):
		return false, fmt.Errorf("ran past its soft limit to %s on the way to %s; check its direction and scale", at, to)
	case standing >= t.Stall:
		return false, fmt.Errorf("stalled at %s on the way to %s; clear its way, or raise its tolerance or stall time in the bench file", at, to)
	case now.Sub(t.started) > t.timeout():
		return false, fmt.Errorf("is at %s and has not reached %s in %s; check it, or raise its timeout in the bench file", at, to, t.timeout().Round(time.Second))
	}
	return false, nil
}

func (t *trip) timeout() time.Duration {
	switch {
	case t.Timeout > 0:
		return t.Timeout
	case t.Speed > 0:
		return seconds(3*math.Abs(t.target-t.from)/t.Speed) + 30*time.Second
	}
	return defaultMoveTimeout
}

// nextPoll halves the time that seems to be left, so arrival is seen soon with few read-backs.
// A scan repeats its move, and there the read-backs gather round the moment when the last one ended.
func (t *trip) nextPoll(s instruments.AxisState, now time.Time) time.Duration {
	elapsed := now.Sub(t.started)
	t.lasted = elapsed
	switch overdue := elapsed - t.due; {
	case t.due == 0 || overdue > longestPoll:
	case overdue < 0:
		return min(-overdue, longestPoll)
	default:
		return max(finePoll, min(overdue/2, t.Poll))
	}
	wait := elapsed / 100
	if gone, left := math.Abs(s.Position-t.from), math.Abs(t.target-s.Position); gone > 0 {
		// Early speeds say little, as the axis is still gathering pace.
		wait = max(wait, min(elapsed, seconds(elapsed.Seconds()*left/gone/2)))
	}
	return max(t.Poll, min(wait, longestPoll))
}

// seconds converts, and saturates at about thirty years.
func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
