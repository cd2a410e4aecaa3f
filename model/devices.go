package model

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"antcal/config"
	"antcal/instruments"
	"antcal/instruments/connect"
	"antcal/instruments/discover"
	"antcal/model/internal/correction"
	"antcal/model/internal/rig"
	"antcal/model/internal/safefile"
)

// Device is a port that was found, an address that was given, or a part of a bench.
type Device struct {
	Address, Adapter string
	Baud             int
	// Role is "analyzer", "receiver", "generator" or an axis. It is empty for what has not been identified.
	Role, Driver string
	// Name is the instrument's identity, or else what the system knows of the port.
	Name, Detail string
	Emulated     bool
	// Problem says why it did not answer, or cannot be used.
	Problem string
}

// FindDevices lists the USB ports, and identifies those whose id is a pocket
// instrument's. It opens no other port, and contacts no network address.
func FindDevices(ctx context.Context, trace string) ([]Device, error) {
	ports, err := discover.Ports(os.Getenv("ANTCAL_DEVICE_ROOT"))
	devices := make([]Device, len(ports))
	var asking sync.WaitGroup
	for i, port := range ports {
		devices[i] = Device{Address: port.Address, Name: strings.TrimSpace(port.Product + " " + port.USB), Detail: port.Hint() + ", not opened"}
		if port.Pocket() {
			asking.Go(func() {
				found, err := identify(ctx, devices[i], trace, 2)
				if devices[i].Detail = ""; err != nil {
					devices[i].Problem = err.Error()
				} else {
					devices[i] = found
				}
			})
		}
	}
	asking.Wait()
	return devices, errors.Join(err, ctx.Err())
}

// Identify asks the measuring instrument at a device's Address, Adapter and Baud what it is. It changes no setting.
func Identify(ctx context.Context, at Device, trace string) (Device, error) {
	return identify(ctx, at, trace, 0)
}

func identify(ctx context.Context, at Device, tracePath string, patience config.Seconds) (Device, error) {
	trace, closeTrace, err := rig.OpenTrace(tracePath)
	if err != nil {
		return at, err
	}
	defer closeTrace()
	link := config.Instrument{Address: at.Address, Adapter: at.Adapter, Baud: at.Baud, ReplyTimeout: patience}
	id, kind, err := rig.Probe(ctx, link, trace)
	if err != nil {
		return at, err
	}
	found := describeDevice(string(kind), at.Address, id)
	found.Adapter, found.Baud, found.Emulated = at.Adapter, at.Baud, found.Emulated || rig.Emulated(link)
	return found, nil
}

func describeDevice(role, address string, id instruments.Identity) Device {
	d := Device{Address: address, Role: role, Driver: id.Driver, Name: correction.Named(id)}
	if id.Firmware != "" {
		d.Detail = "firmware " + id.Firmware
	}
	d.Emulated = strings.Contains(strings.ToLower(d.Name+d.Detail), "emulat")
	return d
}

// CheckBench connects to every instrument of a bench file, and says what each
// answered. It moves nothing and sweeps nothing. The bench is named as in Options.
func CheckBench(ctx context.Context, name, tracePath string) ([]Device, error) {
	bench, err := realBench(name, ".")
	if err != nil {
		return nil, err
	}
	trace, closeTrace, err := rig.OpenTrace(tracePath)
	if err != nil {
		return nil, err
	}
	defer closeTrace()
	findings, err := bench.Check(ctx, trace)
	var devices []Device
	for _, f := range findings {
		d := describeDevice(f.Role, f.Address, f.Identity)
		if f.Detail != "" {
			d.Detail = f.Detail
		}
		if f.Err != nil {
			d.Problem = strings.TrimPrefix(f.Err.Error(), f.Role+": ")
		}
		d.Emulated = d.Emulated || bench.Simulated
		devices = append(devices, d)
		if f.Role == rig.Analyzer && f.Err == nil && bench.Correction != "" && bench.Correction != config.NoCorrection {
			devices = append(devices, checkCorrection(bench, f.Identity))
		}
	}
	if bench.Threshold != nil {
		devices = append(devices, Device{Role: "threshold", Name: bench.Threshold.Command[0], Detail: "not run"})
	}
	return devices, err
}

func checkCorrection(bench rig.Bench, analyzer instruments.Identity) Device {
	d := Device{Role: "correction", Name: bench.Correction}
	c, err := correction.Load(bench.Correction)
	if err == nil {
		d.Name = c.Describe(time.Now())
		err = errors.Join(c.Admit(time.Now(), correction.MaxAge(bench.CorrectionChoice), bench.Simulated), c.AdmitAnalyzer(analyzer))
	}
	if err != nil {
		d.Problem = err.Error()
	}
	return d
}

// fieldCorrection names the correction in a bench that is written for an analyser with none of its own.
const fieldCorrection = "field"

const axisExample = `
# An axis that is not listed is moved by hand. For a motor:
# [axis.azimuth]  # or distance, height, roll, polarization
# driver = "rotctld"
# address = "tcp://127.0.0.1:4533"
# min = "0 deg"
# max = "360 deg"
`

// WriteBench writes a bench file for the first identified device of each role, and the others as
// comments. It replaces no file. It returns the name of a correction that the bench now needs, or "".
func WriteBench(path string, devices []Device) (needs string, err error) {
	top, sections := "# Written by antcal devices. Test it with: antcal devices --bench FILE\n", ""
	var roles []string
	simulated := false
	for _, d := range devices {
		if d.Role == "" || d.Problem != "" {
			continue
		}
		spare := slices.Contains(roles, d.Role)
		sections += benchSection(d.Role, d.Name, connect.Options{Driver: d.Driver, Address: d.Address, Adapter: d.Adapter, Baud: d.Baud}).text(spare)
		if spare {
			continue
		}
		roles, simulated = append(roles, d.Role), simulated || d.Emulated
		switch d.Driver {
		case "nanovna-v2":
			needs = fieldCorrection
			top += "correction = " + tomlString(needs) + "  # this analyser sends raw data; make it with antcal correct\n"
		case "nanovna":
			top += "# correction = " + tomlString(fieldCorrection) + "  # to correct on the host, in place of the analyser's own calibration\n"
		}
	}
	if roles == nil {
		return "", errors.New("no instrument has answered, so there is no bench to write; plug one in, or give its address")
	}
	if simulated {
		top += "simulated = true\n"
	}
	return needs, createFile(path, top+sections+axisExample)
}

func createFile(path, text string) error {
	switch err := safefile.Create(path, []byte(text)); {
	case errors.Is(err, fs.ErrExist):
		return &config.Error{File: path, Problem: "exists already, and is left as it is; choose another name, or remove it first"}
	case err != nil:
		return wrongOptionf("%w; choose another place", err)
	}
	return nil
}

// realBench loads a bench file, for a command that the built-in bench cannot serve.
func realBench(name, dir string) (rig.Bench, error) {
	bench, err := rig.Load(name, dir)
	switch {
	case errors.Is(err, rig.ErrNoBench):
		return bench, wrongOptionf("no bench.toml here or in your configuration folder; write one with antcal devices, or try this against antcal simulate")
	case err == nil && rig.IsSim(bench.Name):
		return bench, wrongOptionf("the bench %s has instruments only during a run; antcal simulate serves some to try this on", name)
	}
	return bench, err
}
