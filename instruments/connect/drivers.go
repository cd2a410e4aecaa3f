package connect

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/pocket"
	"antcal/instruments/internal/scpi"
)

// driver has either onSession or onLink.
type driver struct {
	name string
	kind Kind
	// pattern matches "maker,model" of the instrument's identity, in upper case.
	pattern   string
	onSession func(*scpi.Session) instruments.Instrument
	onLink    func(context.Context, *link.Link) (instruments.Instrument, error)
}

func sessionDriver[T instruments.Instrument](name string, kind Kind, pattern string, start func(*scpi.Session) T) driver {
	return driver{name: name, kind: kind, pattern: pattern,
		onSession: func(s *scpi.Session) instruments.Instrument { return start(s) }}
}

func linkDriver[T instruments.Instrument](name string, kind Kind, start func(context.Context, *link.Link) (T, error)) driver {
	return driver{name: name, kind: kind,
		onLink: func(ctx context.Context, l *link.Link) (instruments.Instrument, error) { return start(ctx, l) }}
}

func drivers() []driver {
	var all []driver
	for _, dialect := range scpi.Dialects() {
		all = append(all, sessionDriver(dialect.Name, KindAnalyzer, dialect.Pattern,
			func(s *scpi.Session) instruments.Analyzer { return scpi.NewAnalyzer(s, dialect) }))
	}
	return append(all,
		sessionDriver(scpi.HP8753Name, KindAnalyzer, scpi.HP8753Pattern, scpi.NewHP8753),
		sessionDriver(scpi.LibreVNAName, KindAnalyzer, scpi.LibreVNAPattern, scpi.NewLibreVNA),
		linkDriver(pocket.NanoVNAName, KindAnalyzer, pocket.NewNanoVNA),
		linkDriver(pocket.V2Name, KindAnalyzer, pocket.NewV2),
		linkDriver(pocket.TinySAName, KindReceiver, pocket.NewTinySA),
		sessionDriver(scpi.ReceiverName, KindReceiver, scpi.ReceiverPattern, scpi.NewReceiver),
		sessionDriver(scpi.GeneratorName, KindGenerator, scpi.GeneratorPattern, scpi.NewGenerator),
	)
}

// attach starts the named driver on a link, or finds the one that fits.
func attach(ctx context.Context, l *link.Link, o Options, want Kind) (instruments.Instrument, Kind, error) {
	name := o.Driver
	address, _ := link.ParseAddress(o.Address, o.Adapter)
	if o.automatic() && address.Kind == link.Serial {
		var err error
		if name, err = pocket.Detect(ctx, l); err != nil && !errors.Is(err, pocket.ErrSilent) {
			return nil, "", err
		}
	}
	all := drivers()
	chosen := slices.IndexFunc(all, func(d driver) bool { return d.name == name })
	var session *scpi.Session
	if chosen < 0 || all[chosen].onSession != nil {
		var err error
		if session, err = startSession(ctx, l, o, address); err != nil {
			return nil, "", err
		}
		if chosen, err = driverFor(session.Identity(), all, chosen, want); err != nil {
			return nil, "", err
		}
	}
	d := all[chosen]
	if want != "" && d.kind != want {
		return nil, "", fmt.Errorf("the instrument there is no %s but takes the %s driver %s; check the address", want, d.kind, d.name)
	}
	if d.onSession != nil {
		return d.onSession(session), d.kind, nil
	}
	instrument, err := d.onLink(ctx, l)
	return instrument, d.kind, err
}

func startSession(ctx context.Context, l *link.Link, o Options, address link.Address) (*scpi.Session, error) {
	// Another program may have left a reply unread. A device that cannot be cleared may still work.
	if _, err := l.Clear(ctx); ctx.Err() != nil {
		return nil, err
	}
	if o.Driver == scpi.HP8753Name {
		return scpi.IdentifyHP(ctx, l)
	}
	session, err := scpi.Identify(ctx, l)
	onGPIB := address.Kind == link.GPIB || address.Kind == link.VXI11 && strings.HasPrefix(strings.ToLower(address.Device), "gpib")
	if errors.Is(err, link.ErrTimeout) && o.automatic() && onGPIB {
		if old, err := scpi.IdentifyHP(ctx, l); err == nil {
			return old, nil
		}
	}
	if errors.Is(err, link.ErrTimeout) {
		err = fmt.Errorf("%w; check the address, and that no other program is using the instrument", err)
	}
	return session, err
}

// driverFor returns the index of the driver for an identity. A named one is
// kept, unless the instrument is known to be of another kind.
func driverFor(id instruments.Identity, all []driver, named int, want Kind) (int, error) {
	text := strings.ToUpper(id.Maker + "," + id.Model)
	known := slices.IndexFunc(all, func(d driver) bool { return d.pattern != "" && regexp.MustCompile(d.pattern).MatchString(text) })
	switch {
	case named >= 0 && (known < 0 || all[known].kind == want):
		return named, nil
	case known >= 0:
		return known, nil
	}
	return 0, fmt.Errorf("no driver is known for %s %s; name one that has its commands", id.Maker, id.Model)
}
