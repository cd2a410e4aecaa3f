// Package positioner drives motion controllers. A protocol speaks in the
// controller's own units; Controller adds what all of them need.
package positioner

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
)

// Channel is one motor of a controller.
type Channel struct {
	Name   string
	Linear bool
	// Speed is in the controller's units per second. Zero leaves it to the controller.
	Speed float64
	// Commands describes the motor to the generic driver.
	Commands Commands
}

type protocol interface {
	// open identifies the controller, and checks that it has the channel. It moves nothing.
	open(ctx context.Context, ch Channel) (instruments.Identity, error)
	start(ctx context.Context, ch Channel, target float64) error
	state(ctx context.Context, ch Channel) (instruments.AxisState, error)
	// stop sends its command before it reads anything, so that it also works on a wire that is out of step.
	stop(ctx context.Context, ch Channel) error
}

type homer interface {
	home(ctx context.Context, ch Channel) error
}

// Driver describes one kind of controller.
type Driver struct {
	Name string
	Baud int
	// MetresPerUnit is the controller's unit of length. It is zero if it has only rotary axes.
	MetresPerUnit float64
	// Resolution is the step of its positions, in its own units.
	Resolution float64
	// Poll is the shortest time between two readings that it should be asked to bear.
	Poll time.Duration
	// Highest holds the top of each channel's range, for a protocol that counts only from zero up to that.
	Highest map[string]float64

	// channels is the form of a channel's name, and channelHelp words it.
	channels, channelHelp, defaultChannel string
	ending                                string
	pause                                 time.Duration
	create                                func(*wire) protocol
}

// Drivers lists the drivers.
func Drivers() []Driver {
	const brisk = 20 * time.Millisecond
	const rotatorChannels, rotatorHelp = "azimuth|elevation", `"azimuth" or "elevation"`
	return []Driver{
		{
			Name: "grbl", MetresPerUnit: 0.001, Resolution: 0.001, Poll: 200 * time.Millisecond, ending: "\n", create: newGRBL,
			channels: "[XYZABC]", channelHelp: `"X", "Y" or "Z"`, defaultChannel: "X",
		},
		{
			Name: "rotctld", Resolution: 0.01, Poll: brisk, ending: "\n", create: newRotctld,
			channels: rotatorChannels, channelHelp: rotatorHelp, defaultChannel: "azimuth",
		},
		{
			Name: "gs232", Baud: 9600, Resolution: 1, Poll: brisk, ending: "\r", pause: 50 * time.Millisecond, create: newGS232,
			Highest:  gs232Highest,
			channels: rotatorChannels, channelHelp: rotatorHelp, defaultChannel: "azimuth",
		},
		{
			Name: "ets-2090", MetresPerUnit: 0.01, Resolution: 0.1, Poll: brisk, ending: "\n", create: newETS2090,
			channelHelp: "left out, as each device has its own GPIB address",
		},
		{
			Name: "emcenter", MetresPerUnit: 0.01, Resolution: 0.1, Poll: brisk, ending: "\r", create: newEMCenter,
			channels: "[1-7][AB]", channelHelp: `the slot and the device, such as "1A"`,
		},
		{
			Name: "maturo", MetresPerUnit: 0.01, Resolution: 0.1, Poll: brisk, ending: "\n", pause: 100 * time.Millisecond, create: newMaturo,
			channels: `\d{1,2}(/polarization)?`, channelHelp: `the device's number, such as "1" or "0/polarization"`,
		},
		{
			Name: "innco", MetresPerUnit: 0.01, Resolution: 0.1, Poll: brisk, ending: "\n", create: newInnco,
			channels: `[A-Z]{1,3}\d{1,2}(/polarization)?`, channelHelp: `the device's name, such as "DT1" or "MA1/polarization"`,
		},
		{
			Name: Generic, MetresPerUnit: 1, Poll: brisk, create: newGeneric,
			channelHelp: "left out, and written into the commands",
		},
	}
}

// Find returns the driver of that name.
func Find(name string) (Driver, error) {
	var names []string
	for _, d := range Drivers() {
		if strings.EqualFold(d.Name, name) {
			return d, nil
		}
		names = append(names, d.Name)
	}
	return Driver{}, fmt.Errorf("there is no axis driver %s; use one of %s", link.Quote(name), strings.Join(names, ", "))
}

// Check returns the channel with its default name filled in, or says why the driver cannot serve it.
func (d Driver) Check(ch Channel) (Channel, error) {
	if ch.Name == "" {
		ch.Name = d.defaultChannel
	}
	_, flips := flipper(ch)
	switch {
	case !regexp.MustCompile("^(?:" + d.channels + ")$").MatchString(ch.Name):
		return ch, fmt.Errorf("channel %s does not suit %s; it must be %s", link.Quote(ch.Name), d.Name, d.channelHelp)
	case ch.Linear && (d.MetresPerUnit == 0 || flips):
		return ch, fmt.Errorf("this channel of %s only turns; use it for azimuth, roll or polarization", d.Name)
	case d.Name == Generic:
		return ch, ch.Commands.check()
	case ch.Commands != Commands{}:
		return ch, fmt.Errorf("%s has commands of its own; remove these, or use driver = %q", d.Name, Generic)
	}
	return ch, nil
}

// Controller is an open controller. Its channels may be used from several goroutines.
type Controller struct {
	lock     sync.Mutex
	wire     *wire
	protocol protocol
	driver   string
	channels []string
}

// Attach takes over a link. It sends nothing.
func (d Driver) Attach(l *link.Link) *Controller {
	w := &wire{Link: l, ending: d.ending, pause: d.pause}
	return &Controller{wire: w, protocol: d.create(w), driver: d.Name}
}

// grace is how long an exchange may go on after its context has ended. Seeing
// it through keeps the wire in step, so the stop that follows can be confirmed.
const grace = 400 * time.Millisecond

func (c *Controller) exchange(ctx context.Context, work func(context.Context) error) error {
	c.lock.Lock()
	defer c.lock.Unlock()
	if err := ctx.Err(); err != nil {
		return err
	}
	patient, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, giveUp) })()
	err := work(patient)
	if errors.Is(err, context.Canceled) {
		_ = c.wire.note(link.OutOfStep("a reply was not waited for"))
		return ctx.Err()
	}
	return err
}

// Open identifies the controller, and takes one of its channels.
func (c *Controller) Open(ctx context.Context, ch Channel) (id instruments.Identity, err error) {
	err = c.exchange(ctx, func(ctx context.Context) error {
		key := ch.Name + ch.Commands.Move
		if slices.Contains(c.channels, key) {
			return errors.New("another axis uses the same channel of this controller; give each its own channel")
		}
		if id, err = c.protocol.open(ctx, ch); err == nil {
			c.channels = append(c.channels, key)
		}
		return err
	})
	id.Driver = c.driver
	return id, err
}

// Release gives a channel back.
func (c *Controller) Release(ch Channel) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.channels = slices.DeleteFunc(c.channels, func(key string) bool { return key == ch.Name+ch.Commands.Move })
}

// Start begins a move.
func (c *Controller) Start(ctx context.Context, ch Channel, target float64) error {
	// rotctld, for one, would accept NaN.
	if !(math.Abs(target) < 1e9) {
		return fmt.Errorf("%v is not a position", target)
	}
	return c.exchange(ctx, func(ctx context.Context) error { return c.protocol.start(ctx, ch, target) })
}

// State reads a channel.
func (c *Controller) State(ctx context.Context, ch Channel) (s instruments.AxisState, err error) {
	err = c.exchange(ctx, func(ctx context.Context) error {
		s, err = c.protocol.state(ctx, ch)
		return err
	})
	return s, err
}

// brakingTime is how long an axis may go on being busy after a stop.
const brakingTime = 8 * time.Second

// Halt stops a channel, and returns once the controller has shown that it is there and not busy.
func (c *Controller) Halt(ctx context.Context, ch Channel) error {
	return c.exchange(ctx, func(ctx context.Context) error {
		for began := time.Now(); ; {
			// The stop is repeated, as it can overtake a move that has not begun.
			c.wire.stopping = true
			err := c.protocol.stop(ctx, ch)
			c.wire.stopping = false
			if err != nil {
				return err
			}
			if s, err := c.protocol.state(ctx, ch); err != nil || !s.Busy {
				return err
			}
			if time.Since(began) > brakingTime {
				return fmt.Errorf("the axis is still busy %v after the stop", brakingTime)
			}
			if err := link.Sleep(ctx, 200*time.Millisecond); err != nil {
				return err
			}
		}
	})
}

// CanHome reports whether the channel can find its reference.
func (c *Controller) CanHome(ch Channel) bool {
	_, can := c.protocol.(homer)
	return can && (c.driver != Generic || ch.Commands.Home != "")
}

// Home references a channel that CanHome.
func (c *Controller) Home(ctx context.Context, ch Channel) error {
	return c.exchange(ctx, func(ctx context.Context) error { return c.protocol.(homer).home(ctx, ch) })
}

// Close releases the link.
func (c *Controller) Close() error { return c.wire.Close() }

// flipper returns the mast's name if the channel is that mast's polarization.
func flipper(ch Channel) (device string, flips bool) {
	return strings.CutSuffix(ch.Name, "/polarization")
}

// flipCommand takes 0 degrees to be horizontal, and 90 vertical.
func flipCommand(target float64) (string, error) {
	switch target {
	case 0:
		return "PH", nil
	case 90:
		return "PV", nil
	}
	return "", fmt.Errorf("a mast's polarization is 0 or 90 degrees, not %v; use a rotary axis for angles between", target)
}
