package rig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"antcal/config"
	"antcal/model/internal/plan"
)

const defaultThresholdTimeout = 5 * time.Minute

// thresholdCommand runs the user's program, in the bench file's folder, once for each reading.
type thresholdCommand struct {
	config.Threshold
	dir string
}

func (c thresholdCommand) read(ctx context.Context, step plan.Step, frequencyHz float64) (float64, error) {
	number := func(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
	fill := strings.NewReplacer("{frequency_hz}", number(frequencyHz), "{theta_deg}", number(step.Label.ThetaDeg),
		"{phi_deg}", number(step.Label.PhiDeg), "{polarization}", polarizationWord(step.Label.Polarization))
	var arguments []string
	for _, argument := range c.Command[1:] {
		arguments = append(arguments, fill.Replace(argument))
	}
	timeout := cmp.Or(seconds(float64(c.Timeout)), defaultThresholdTimeout)
	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	command := exec.CommandContext(limited, c.Command[0], arguments...)
	var output, complaints lastLine
	command.Dir, command.Stdout, command.Stderr = c.dir, &output, &complaints
	// An interrupt lets the program turn its own RF off. It is killed if it lingers.
	command.Cancel = func() error { return command.Process.Signal(os.Interrupt) }
	command.WaitDelay = 2 * time.Second
	err := command.Run()
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case limited.Err() != nil:
		return 0, fmt.Errorf("threshold command %q gave no answer in %s; raise threshold.timeout in the bench file", c.Command[0], timeout)
	case err != nil && !errors.Is(err, exec.ErrWaitDelay):
		return 0, fmt.Errorf("threshold command %q failed (%w), saying %.200q", c.Command[0], err, complaints.String())
	}
	levelDBm, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(output.String(), "dBm")), 64)
	if err != nil {
		return 0, fmt.Errorf("threshold command %q printed %.80q; its last line must be the level in dBm, such as -92.5", c.Command[0], output.String())
	}
	return levelDBm, nil
}

// polarizationWord passes on only known words, since a run file may come from anyone.
func polarizationWord(word string) string {
	switch word {
	case "theta", "phi", "horizontal", "vertical":
		return word
	}
	return ""
}

// lastLine keeps the end of a program's output, however much it prints.
type lastLine struct{ tail []byte }

func (l *lastLine) Write(p []byte) (int, error) {
	const kept = 4096
	l.tail = append(l.tail, p...)
	l.tail = l.tail[max(len(l.tail)-kept, 0):]
	return len(p), nil
}

func (l *lastLine) String() string {
	text := strings.TrimSpace(string(l.tail))
	return strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
}
