package rig

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"github.com/gofrs/flock"

	"antcal/config"
)

// SharedFolder is where every user's antcal on this machine keeps its locks.
// It does not follow TMPDIR, which may differ from one login to the next.
func SharedFolder() string {
	folder := "/tmp"
	if runtime.GOOS == "windows" {
		folder = os.TempDir()
	}
	return cmp.Or(os.Getenv("ANTCAL_RUNTIME_DIR"), folder)
}

var (
	visaSocket = regexp.MustCompile(`(?i)^tcpip\d*::(.+)::(\d+)::socket$`)
	visaSerial = regexp.MustCompile(`(?i)^asrl(.+?)(?:::instr)?$`)
	visaBoard  = regexp.MustCompile(`^(tcpip|gpib|usb)0::`)
)

// canonical spells an address in one way, as far as that needs no look-up on the network.
func canonical(address string) string {
	address = visaSocket.ReplaceAllString(address, "tcp://$1:$2")
	address = visaSerial.ReplaceAllString(address, "$1")
	if device, err := filepath.EvalSymlinks(address); err == nil && address != "" {
		address = device
	}
	address = visaBoard.ReplaceAllString(strings.ToLower(address), "$1::")
	return strings.Replace(strings.TrimSuffix(address, "::instr"), "//localhost:", "//127.0.0.1:", 1)
}

// linkOf names the connection that leads to an instrument.
func linkOf(i config.Instrument) string { return canonical(cmp.Or(i.Adapter, i.Address)) }

// Lock takes every instrument of the bench, by its address, from all other
// runs on this machine. The system frees the locks if the process dies.
func (b Bench) Lock() (release func(), err error) {
	var addresses []config.Instrument
	for _, section := range []*config.Instrument{b.Analyzer, b.Receiver, b.Generator} {
		if section != nil {
			addresses = append(addresses, *section)
		}
	}
	for _, axis := range b.Axes() {
		addresses = append(addresses, axis.Instrument)
	}
	held := map[string]*flock.Flock{}
	release = func() {
		for _, lock := range held {
			_ = lock.Unlock()
		}
	}
	for _, address := range addresses {
		link := linkOf(address)
		if held[link] != nil {
			continue
		}
		lock, err := lockLink(link)
		if err != nil {
			release()
			return nil, fmt.Errorf("%s: %w", b.Name, err)
		}
		held[link] = lock
	}
	return release, nil
}

func lockLink(link string) (*flock.Flock, error) {
	hash := sha256.Sum256([]byte(link))
	path := filepath.Join(SharedFolder(), fmt.Sprintf("antcal-bench-%x.lock", hash[:10]))
	// The file is made apart from locking it, as another user's cannot be opened with O_CREAT.
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err == nil {
		err = errors.Join(file.Chmod(0o644), file.Close())
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("cannot lock the bench: %w", err)
	}
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	switch taken, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the bench: %w", err)
	case !taken:
		return nil, fmt.Errorf("the instrument at %s is in use by another antcal; wait for it, join it with antcal attach, or end it with antcal stop", link)
	}
	return lock, nil
}
