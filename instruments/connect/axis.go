package connect

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/positioner"
)

// AxisOptions say which motor of which controller to open, and how its positions are to be read.
// Axes with one address share a connection.
type AxisOptions struct {
	Options
	// Channel picks one of the controller's motors. Some drivers have a default.
	Channel string
	// Linear axes count in metres, and the others in degrees.
	Linear bool
	// Unit is the travel for one of the controller's units. Zero means the driver's usual one.
	Unit float64
	// Offset is the position at which the controller reads zero.
	Offset float64
	// Reversed means that the position falls as the controller's reading rises.
	Reversed bool
	// Speed is per second. GRBL is told it; other controllers keep their own.
	Speed float64
	// Commands describes the controller to the driver "generic".
	Commands Commands
}

// Commands describes a controller by its commands and the patterns of its replies, as docs/positioners.md explains.
type Commands = positioner.Commands

// AxisTraits is what a caller needs to judge an axis's moves.
type AxisTraits struct {
	// Resolution is the step of its positions.
	Resolution float64
	// Min and Max bound the positions that its protocol can name, and may be infinite.
	Min, Max float64
	// Poll is the shortest time between two readings that it should be asked to bear.
	Poll time.Duration
}

// CheckAxis validates the options, touching nothing.
func CheckAxis(o AxisOptions) (AxisTraits, error) {
	a, driver, err := o.describe()
	if err != nil {
		return AxisTraits{}, err
	}
	step := cmp.Or(driver.Resolution, math.Pow10(-o.Commands.Decimals))
	traits := AxisTraits{Resolution: step * math.Abs(a.scale), Min: math.Inf(-1), Max: math.Inf(1), Poll: driver.Poll}
	if highest, bounded := driver.Highest[a.channel.Name]; bounded {
		end := a.offset + a.scale*highest
		traits.Min, traits.Max = min(a.offset, end), max(a.offset, end)
	}
	return traits, nil
}

func (o AxisOptions) describe() (*axis, positioner.Driver, error) {
	driver, err := positioner.Find(o.Driver)
	if err != nil {
		return nil, driver, err
	}
	if driver.Name == positioner.Generic && o.Linear && o.Unit == 0 {
		return nil, driver, errors.New(`the controller's unit of length is not known; add one such as unit = "1 mm"`)
	}
	a := &axis{scale: cmp.Or(o.Unit, 1), offset: o.Offset}
	if o.Linear {
		a.scale = cmp.Or(o.Unit, driver.MetresPerUnit)
	}
	a.channel, err = driver.Check(positioner.Channel{Name: o.Channel, Linear: o.Linear, Speed: o.Speed / a.scale, Commands: o.Commands})
	if o.Reversed {
		a.scale = -a.scale
	}
	if err == nil {
		err = o.checkLink()
	}
	return a, driver, err
}

// Axis opens one axis of a positioner. It is an instruments.Homer too if it can find its reference.
func Axis(ctx context.Context, o AxisOptions) (instruments.Axis, error) {
	a, driver, err := o.describe()
	if err == nil {
		o.Baud = cmp.Or(o.Baud, driver.Baud)
		a.shared, err = share(ctx, o.Options, driver)
	} else if o.Conn != nil {
		o.Conn.Close()
	}
	if err != nil {
		return nil, o.named(err)
	}
	if a.identity, err = a.shared.Open(ctx, a.channel); err != nil {
		return nil, errors.Join(o.named(err), a.shared.leave())
	}
	if a.shared.CanHome(a.channel) {
		return homingAxis{a}, nil
	}
	return a, nil
}

// sharedController is a controller with the count of axes that use it.
type sharedController struct {
	*positioner.Controller
	key   controllerKey
	users int
}

type controllerKey struct{ driver, address, adapter string }

var controllers struct {
	sync.Mutex
	open map[controllerKey]*sharedController
}

func share(ctx context.Context, o Options, driver positioner.Driver) (*sharedController, error) {
	key := controllerKey{driver.Name, o.Address, o.Adapter}
	if address, err := link.ParseAddress(o.Address, o.Adapter); err == nil && address.Kind == link.Serial {
		key.address = address.Device
	}
	controllers.Lock()
	if c := controllers.open[key]; c != nil && o.Conn == nil {
		c.users++
		controllers.Unlock()
		return c, nil
	}
	// The lock is not held over a dial, so a dead controller delays the halting of no other.
	controllers.Unlock()
	l, err := o.dial(ctx)
	if err != nil {
		return nil, err
	}
	c := &sharedController{driver.Attach(l), key, 1}
	if o.Conn == nil {
		controllers.Lock()
		defer controllers.Unlock()
		if controllers.open == nil {
			controllers.open = map[controllerKey]*sharedController{}
		}
		controllers.open[key] = c
	}
	return c, nil
}

func (c *sharedController) leave() error {
	controllers.Lock()
	c.users--
	last := c.users == 0
	if last && controllers.open[c.key] == c {
		delete(controllers.open, c.key)
	}
	controllers.Unlock()
	if last {
		return c.Close()
	}
	return nil
}

// axis turns a controller's readings into positions on the range.
type axis struct {
	shared        *sharedController
	channel       positioner.Channel
	identity      instruments.Identity
	scale, offset float64
	closed        bool
}

func (a *axis) Identity() instruments.Identity { return a.identity }

func (a *axis) Start(ctx context.Context, target float64) error {
	return a.shared.Start(ctx, a.channel, (target-a.offset)/a.scale)
}

func (a *axis) State(ctx context.Context) (instruments.AxisState, error) {
	s, err := a.shared.State(ctx, a.channel)
	s.Position = a.offset + a.scale*s.Position
	return s, err
}

func (a *axis) Halt(ctx context.Context) error { return a.shared.Halt(ctx, a.channel) }

func (a *axis) Close() error {
	if a.closed {
		return nil
	}
	a.closed = true
	a.shared.Release(a.channel)
	return a.shared.leave()
}

type homingAxis struct{ *axis }

func (a homingAxis) Home(ctx context.Context) error { return a.shared.Home(ctx, a.channel) }
