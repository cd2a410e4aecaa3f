package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
)

func newDevicesCommand() *cobra.Command {
	var bench, trace, out string
	var link model.Device
	cmd := &cobra.Command{
		Use:   "devices [ADDRESS...]",
		Short: "Find and identify instruments, or test a bench",
		Long: `Lists the USB serial ports, and identifies those with a pocket instrument's USB id.
Given addresses, it identifies the analyser, receiver or generator at each instead.
With --bench it connects to every instrument and axis of that bench.

Nothing moves, nothing is swept, and no network is scanned.`,
		Example: "  antcal devices --out bench.toml\n  antcal devices TCPIP::192.0.2.10::5025::SOCKET\n" +
			"  antcal devices GPIB::16::INSTR --adapter /dev/ttyUSB0\n  antcal devices --bench bench.toml",
		RunE: func(cmd *cobra.Command, addresses []string) error {
			ctx, stop := untilSignalled(cmd)
			defer stop()
			var devices []model.Device
			var err error
			switch testing := cmd.Flags().Changed("bench"); {
			case testing && (len(addresses) > 0 || out != ""):
				return usageErrorf("--bench tests a bench as it is; leave out the addresses and --out, or --bench")
			case len(addresses) == 0 && (link.Adapter != "" || link.Baud != 0):
				return usageErrorf("--adapter and --baud belong to an address; give one")
			case testing:
				devices, err = model.CheckBench(ctx, bench, trace)
			case len(addresses) > 0:
				return identifyAll(ctx, cmd, addresses, link, trace, out)
			default:
				return findDevices(ctx, cmd, trace, out)
			}
			printDevices(cmd, devices)
			if faulty := slices.DeleteFunc(slices.Clone(devices), func(d model.Device) bool { return d.Problem == "" }); err == nil && len(faulty) > 0 {
				return fmt.Errorf("%d of the bench's %d parts cannot be used", len(faulty), len(devices))
			}
			return err
		},
	}
	cmd.Flags().StringVar(&bench, "bench", "", "bench `file` to test")
	cmd.Flags().StringVar(&out, "out", "", "write a bench `file` for what answers; none is ever replaced")
	cmd.Flags().StringVar(&link.Adapter, "adapter", "", "`address` of the Prologix adapter behind a GPIB address")
	cmd.Flags().IntVar(&link.Baud, "baud", 0, "speed of a serial port")
	addTraceFlag(cmd, &trace)
	return cmd
}

func identifyAll(ctx context.Context, cmd *cobra.Command, addresses []string, link model.Device, trace, out string) error {
	var devices []model.Device
	for _, link.Address = range addresses {
		d, err := model.Identify(ctx, link, trace)
		if err != nil {
			return err
		}
		devices = append(devices, d)
		printDevices(cmd, []model.Device{d})
	}
	return writeBench(cmd, out, devices)
}

func findDevices(ctx context.Context, cmd *cobra.Command, trace, out string) error {
	devices, err := model.FindDevices(ctx, trace)
	if err != nil {
		return err
	}
	printDevices(cmd, devices)
	switch answered := slices.ContainsFunc(devices, func(d model.Device) bool { return d.Role != "" }); {
	case len(devices) == 0:
		say(cmd, "no USB serial port was found; plug an instrument in and switch it on, or give its address: antcal devices ADDRESS")
	case !answered:
		say(cmd, "to have a port identified, name it: antcal devices ADDRESS")
	case out == "":
		say(cmd, "write the bench file with: antcal devices --out bench.toml")
	}
	return writeBench(cmd, out, devices)
}

func writeBench(cmd *cobra.Command, out string, devices []model.Device) error {
	if out == "" {
		return nil
	}
	needs, err := model.WriteBench(out, devices)
	if err != nil {
		return err
	}
	say(cmd, "wrote %s", out)
	if needs != "" {
		say(cmd, "this analyser sends raw data; before a run, correct it with: antcal correct %s --job JOB --bench %s", needs, shellWord(out))
	}
	return nil
}

func printDevices(cmd *cobra.Command, devices []model.Device) {
	for _, d := range devices {
		mark, facts := "ok", []string{d.Name, d.Detail}
		if d.Driver != "" {
			facts = append(facts, "driver "+d.Driver)
		}
		if d.Emulated {
			facts = append(facts, "SIMULATED")
		}
		if d.Problem != "" {
			mark = "FAILED"
		} else if d.Role == "" || d.Role == "threshold" {
			mark = "-"
		}
		say(cmd, "%-7s%s", mark, strings.TrimSpace(d.Role+"  "+d.Address))
		for _, line := range []string{strings.Join(slices.DeleteFunc(facts, func(f string) bool { return f == "" }), "; "), d.Problem} {
			if line != "" {
				say(cmd, "       %s", line)
			}
		}
	}
}
