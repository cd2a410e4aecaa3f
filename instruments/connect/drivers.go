package connect

import (
	"context"
	"fmt"
	"regexp"
	"strings"

	"antcal/instruments"
	"antcal/instruments/internal/link"
	"antcal/instruments/internal/scpi"
)

type driver struct {
	name string
	kind Kind
	// pattern matches "maker,model" of the reply to *IDN?, in upper case.
	pattern string
	start   func(*scpi.Session) instruments.Instrument
}

func drivers() []driver {
	var all []driver
	for _, dialect := range scpi.Dialects() {
		all = append(all, driver{dialect.Name, KindAnalyzer, dialect.Pattern,
			func(s *scpi.Session) instruments.Instrument { return scpi.NewAnalyzer(s, dialect) }})
	}
	return append(all,
		driver{scpi.ReceiverName, KindReceiver, scpi.ReceiverPattern,
			func(s *scpi.Session) instruments.Instrument { return scpi.NewReceiver(s) }},
		driver{scpi.GeneratorName, KindGenerator, scpi.GeneratorPattern,
			func(s *scpi.Session) instruments.Instrument { return scpi.NewGenerator(s) }},
	)
}

func attach(ctx context.Context, l *link.Link, o Options, want Kind) (instruments.Instrument, Kind, error) {
	session, err := scpi.Identify(ctx, l)
	if err != nil {
		return nil, "", err
	}
	id := session.Identity()
	for _, d := range drivers() {
		if d.name == o.Driver || o.automatic() && (want == "" || want == d.kind) &&
			regexp.MustCompile(d.pattern).MatchString(strings.ToUpper(id.Maker+","+id.Model)) {
			return d.start(session), d.kind, nil
		}
	}
	return nil, "", fmt.Errorf("no driver is known for %s %s; name one in the bench file", id.Maker, id.Model)
}
