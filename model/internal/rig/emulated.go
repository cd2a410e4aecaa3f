package rig

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/gofrs/flock"

	"antcal/config"
)

func emulatorMark(at config.Instrument) string {
	hash := sha256.Sum256([]byte(linkOf(at)))
	return filepath.Join(SharedFolder(), fmt.Sprintf("antcal-emulator-%x.lock", hash[:10]))
}

// MarkEmulated tells every antcal on this machine that an address is an emulator's, until
// unmark is called or the process ends. A pocket analyser's protocol has no room to say so.
func MarkEmulated(at config.Instrument) (unmark func(), err error) {
	lock := flock.New(emulatorMark(at), flock.SetPermissions(0o644))
	if _, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("cannot mark the emulator: %w", err)
	}
	return func() {
		_ = lock.Unlock()
		_ = os.Remove(lock.Path())
	}, nil
}

// Emulated reports whether an address bears that mark.
func Emulated(at config.Instrument) bool {
	lock := flock.New(emulatorMark(at), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	_ = lock.Unlock()
	return err == nil && !free
}

// emulated reports whether any of the bench's readings would come from a marked address.
func (b Bench) emulated() bool {
	return slices.ContainsFunc([]*config.Instrument{b.Analyzer, b.Receiver, b.Generator}, func(at *config.Instrument) bool {
		return at != nil && Emulated(*at)
	})
}
