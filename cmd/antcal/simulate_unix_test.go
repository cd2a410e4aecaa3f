//go:build unix

package main

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"antcal/model"
)

// talk is a running program that is typed to, line by line.
type talk struct {
	desk
	in   io.Writer
	out  *bufio.Scanner
	wait func() error
}

func (d desk) talk(line string) talk {
	d.Helper()
	cmd := d.command(line)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		d.Fatal(err)
	}
	d.Cleanup(func() { _ = cmd.Process.Kill() })
	return talk{d, in, bufio.NewScanner(out), func() error {
		_, _ = io.Copy(io.Discard, out)
		return cmd.Wait()
	}}
}

func (t talk) hears(text string) {
	t.Helper()
	var heard []string
	for t.out.Scan() {
		if heard = append(heard, t.out.Text()); strings.Contains(t.out.Text(), text) {
			return
		}
	}
	t.Fatalf("the program ended without saying %q:\n%s", text, strings.Join(heard, "\n"))
}

func (t talk) say(line, answer string) {
	t.Helper()
	_, _ = fmt.Fprintln(t.in, line)
	t.hears(answer)
}

func (t talk) end(line string) {
	t.Helper()
	_, _ = fmt.Fprintln(t.in, line)
	if err := t.wait(); err != nil {
		t.Fatal(err)
	}
}

func (d desk) simulate(flags string) talk {
	d.Helper()
	hands := d.talk("simulate job.toml --instant " + flags)
	hands.hears("mounted:")
	return hands
}

// correct makes a correction, and connects each standard when it is asked for.
func (t talk) correct(flags string, standards ...string) {
	t.Helper()
	guide := t.talk("correct field " + flags)
	for i, standard := range standards {
		guide.hears(fmt.Sprintf("%d of %d:", i+1, len(standards)))
		t.say(standard, "mounted:")
		guide.say("", "raw |S")
	}
	guide.hears(`Stored "field"`)
	guide.end("")
}

// measure runs the three pairs of job.toml into r.antcal.
func (t talk) measure(flags string) {
	t.Helper()
	run := t.talk("run job.toml --out r.antcal " + flags)
	for pair := 1; pair <= 3; pair++ {
		run.hears(fmt.Sprintf("[%d of 3]", pair))
		t.say(fmt.Sprint("mount ", pair), "mounted:")
		_, _ = fmt.Fprintln(run.in)
	}
	run.end("")
}

func (d desk) column(run, name string) (values []float64) {
	d.Helper()
	out, err := d.command("analyze " + run + " --format csv").Output()
	rows, _ := csv.NewReader(strings.NewReader(string(out))).ReadAll()
	if err != nil || len(rows) < 2 || !slices.Contains(rows[0], name) {
		d.Fatalf("no column %s: %v\n%.300s", name, err, out)
	}
	for _, row := range rows[1:] {
		value, _ := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
		values = append(values, value)
	}
	return values
}

// fromTruth compares r.antcal with the true gains, which the built-in bench tells.
func (d desk) fromTruth() (worstDB float64) {
	d.Helper()
	d.run("run job.toml --bench sim:instant --yes --out truth.antcal", "", 0)
	found := d.column("r.antcal", "gain_dbi")
	for i, truth := range d.column("truth.antcal", "simulated_gain_dbi") {
		worstDB = max(worstDB, math.Abs(found[i]-truth))
	}
	d.Logf("%.3f dB from the true gains", worstDB)
	return worstDB
}

func templateDesk(t *testing.T) desk {
	d := newDesk(t, "")
	d.run("init three-antenna", "", 0)
	d.write("job.toml", d.read("three-antenna.toml"))
	return d
}

var analyzerAddress = regexp.MustCompile(`(?m)^\[analyzer\].*\n.*\naddress = "(.*)"`)

func TestAPocketAnalyserIsFoundCorrectedAndGivesTheTrueGains(t *testing.T) {
	t.Parallel()
	d := templateDesk(t)
	hands := d.simulate("--analyzer litevna --out served.toml")
	address := analyzerAddress.FindStringSubmatch(d.read("served.toml"))[1]
	d.run("devices "+address+" --out bench.toml", "", 0, "LiteVNA", "SIMULATED", "antcal correct field")
	d.run("devices "+address+" --out bench.toml", "", 2, "exists already")
	// The run must be known as simulated even if the bench file does not say so.
	d.write("bench.toml", strings.Replace(d.read("bench.toml"), "simulated = true", "", 1))
	d.run("run job.toml --out r.antcal", "", 2, `no correction "field" yet`)
	hands.correct("--job job.toml", "short", "open", "load", "through")
	d.run("devices --bench bench.toml", "", 0, "field: enhanced response, 1 GHz to 6 GHz")
	d.run("correct", "", 0, "field", "1 GHz to 6 GHz", "SIMULATED")

	d.write("wider.toml", strings.Replace(d.read("job.toml"), `"6 GHz"`, `"6.1 GHz"`, 1))
	d.run("run wider.toml --out r.antcal", "", 2, "covers 1 GHz to 6 GHz")
	hands.measure("--trace traffic.log")
	if traffic := d.read("traffic.log"); !strings.Contains(traffic, "analyzer > ") || !strings.Contains(traffic, "analyzer < ") {
		t.Errorf("the trace holds %.200q", traffic)
	}
	// Enhanced response leaves port 2's mismatch: 0.05 against the antennas' own.
	if worstDB := d.fromTruth(); !(worstDB < 0.1) {
		t.Error("want less than 0.1 dB")
	}
	const analyze = "analyze r.antcal --format json"
	want := d.run(analyze, "", 0, "SIMULATED", "leaves port 2's mismatch", `"port 2 mismatch"`)
	if strings.Contains(want, "true gain") || strings.Contains(want, "simulated_gain_dbi") {
		t.Error("the run claims to know another process's antennas")
	}
	hands.correct("--kind response", "through")
	d.run("init field-check", "", 0)
	d.run("run field-check.toml", "", 2, "the job needs S11")
	replaced := d.run(analyze, "", 0)
	if err := os.Remove(filepath.Join(d.dir, ".local", "share", "antcal", "corrections", "field.json")); err != nil && runtime.GOOS == "linux" {
		t.Fatal(err)
	}
	if replaced != want || d.run(analyze, "", 0) != want {
		t.Error("the result changed with the stored correction")
	}
	hands.end("quit")
	if _, err := os.Stat(filepath.Join(d.dir, "served.toml")); err == nil {
		t.Error("the bench file outlived its addresses")
	}
}

func TestTwelveTermsLeaveOnlyNoise(t *testing.T) {
	t.Parallel()
	d := templateDesk(t)
	hands := d.simulate("--uncorrected --correction field --out bench.toml")
	hands.correct("--job job.toml --kind full", "short", "open", "load", "short 2", "open 2", "load 2", "through")
	hands.measure("")
	if worstDB := d.fromTruth(); !(worstDB < 0.02) {
		t.Error("want less than 0.02 dB")
	}
}

func TestADoubtedStandardIsStoredOnlyIfOverruledAndEveryResultSaysSo(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	hands := d.simulate("--analyzer nanovna-h4 --correction field --out bench.toml")
	// The antennas are still on, in place of the through.
	const correct = "correct field --job job.toml --kind response"
	d.run(correct, "look\n\n", 1, "do not seem to be joined", "nothing was stored")
	d.run("correct", "", 0, "no correction is stored")
	d.run(correct, "anyway\n", 0, "taken, although")
	hands.measure("")
	d.run("analyze r.antcal", "", 0, "standards that looked wrong: through")
}

func TestNothingIsCorrectedTwice(t *testing.T) {
	t.Parallel()
	d := newDesk(t, smallJob)
	hands := d.simulate("--uncorrected --correction field --out bench.toml")
	hands.correct("--job job.toml --kind response", "through")
	hands.end("quit")
	d.simulate("--correction field --out bench.toml")
	d.run("correct field", "\n", 2, "corrected twice")
	d.run("run job.toml --out r.antcal", "\n", 1, "corrected twice", "0 of 3 steps stored")
}

func TestEveryServedPositionerMovesAndATestOfTheBenchMovesNone(t *testing.T) {
	t.Parallel()
	_, _, positioners := model.EmulatorNames()
	for _, name := range positioners {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t, smallJob)
			hands := d.simulate("--out bench.toml --positioner none," + name)
			d.run("devices --bench bench.toml", "", 0)
			hands.say("status", "motors: azimuth 0 deg, distance 1.000 m, height 1.000 m, polarization 0 deg, roll 0 deg")
			axis := regexp.MustCompile(`(?m)^\[axis\.(\w+)\]`).FindStringSubmatch(d.read("bench.toml"))[1]
			position := "1.500 m"
			if axis == "azimuth" {
				position = "12 deg"
			}
			d.run("move "+axis+" "+position+" --trace traffic.log", "", 0)
			_, _ = fmt.Fprintln(hands.in, "status")
			if hands.hears("motors:"); !strings.Contains(hands.out.Text(), axis+" "+position) || !strings.Contains(d.read("traffic.log"), axis+" > ") {
				t.Errorf("%s\n%s", hands.out.Text(), d.read("traffic.log"))
			}
			hands.end("quit")
		})
	}
}

// plugIn puts a port with a USB id in a device tree of the desk's own.
func (d desk) plugIn(name, vendor, product, device string) {
	d.Helper()
	usb := filepath.Join("sys", "class", "tty", name, "device")
	for _, folder := range []string{usb, "dev"} {
		if err := os.MkdirAll(filepath.Join(d.dir, folder), 0o700); err != nil {
			d.Fatal(err)
		}
	}
	d.write(filepath.Join(usb, "idVendor"), vendor+"\n")
	d.write(filepath.Join(usb, "idProduct"), product+"\n")
	if err := os.Symlink(device, filepath.Join(d.dir, "dev", name)); err != nil {
		d.Fatal(err)
	}
}

func TestTheScreenLeadsFromAPluggedAnalyserToAStoredCorrection(t *testing.T) {
	t.Parallel()
	d := templateDesk(t)
	hands := d.simulate("--analyzer nanovna-v2 --out served.toml")
	d.plugIn("ttyACM0", "04b4", "0008", analyzerAddress.FindStringSubmatch(d.read("served.toml"))[1])
	d.plugIn("ttyUSB0", "1a86", "7523", filepath.Join(d.dir, "absent"))
	for _, name := range []string{"served.toml", "three-antenna.toml"} {
		if err := os.Remove(filepath.Join(d.dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	d.write("job.toml", strings.Replace(d.read("job.toml"), `"6 GHz"`, `"3 GHz"`, 1))
	cmd := d.command("")
	cmd.Env = append(cmd.Env, "ANTCAL_DEVICE_ROOT="+d.dir)
	user := startTerminal(t, cmd, 80, 24)
	user.sees("job.toml")
	user.press("d")
	user.sees("✓ analyzer", "1a86:7523 not opened")
	user.press(keyEnter)
	user.sees("Write the bench")
	user.press(keyEnter)
	user.sees("▸ begin", "name field")
	user.press(keyEnter)
	for i, c := range []struct{ wrong, doubt, right string }{
		{"open", "the phase is that of an open", "short"}, {"short", "this reads like the short", "open"},
		{"nothing", "too much is reflected", "load"}, {"load", "only -", "through"},
	} {
		user.sees(fmt.Sprintf("Step %d of 4", i+1), "SIMULATED")
		hands.say(c.wrong, "mounted:")
		user.sees("! " + c.doubt)
		user.press(keyEnter)
		user.sees("not taken: " + c.doubt)
		hands.say(c.right, "mounted:")
		user.sees("this fits")
		user.press(keyEnter)
	}
	user.sees("✓ stored", "Runs on this bench use it")
}
