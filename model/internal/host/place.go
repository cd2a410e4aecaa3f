package host

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"antcal/model/internal/rig"
	"antcal/model/live"
)

// privateFolder holds the sockets. It is not XDG_RUNTIME_DIR, which is removed at logout.
func privateFolder() (string, error) {
	folder := filepath.Join(rig.SharedFolder(), fmt.Sprintf("antcal-%d", max(os.Getuid(), 0)))
	if err := os.Mkdir(folder, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", fmt.Errorf("%w; set ANTCAL_RUNTIME_DIR to a folder that you can write", err)
	}
	info, err := os.Lstat(folder)
	if err != nil {
		return "", err
	}
	if !info.IsDir() || !private(info) {
		return "", fmt.Errorf("%s is not a folder that only you can enter; remove it, or set ANTCAL_RUNTIME_DIR to another place", folder)
	}
	return folder, nil
}

// place is where the process that holds a run is found.
type place struct{ run, socket string }

// Resolve returns the one name of a run file, by which its process is found.
func Resolve(run string) string {
	if absolute, err := filepath.Abs(run); err == nil {
		run = absolute
	}
	if resolved, err := filepath.EvalSymlinks(run); err == nil {
		run = resolved
	}
	return run
}

func placeOf(run string) (place, error) {
	folder, err := privateFolder()
	run = Resolve(run)
	hash := sha256.Sum256([]byte(run))
	return place{run, filepath.Join(folder, fmt.Sprintf("%x.sock", hash[:8]))}, err
}

func (p place) lock() (unlock func(), err error) {
	path := strings.TrimSuffix(p.socket, ".sock") + ".lock"
	lock := flock.New(path)
	switch taken, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock %s: %w", p.run, err)
	case !taken:
		return nil, fmt.Errorf("%s is live in another process; join it with antcal attach, or end it with antcal stop", p.run)
	}
	return func() { _ = lock.Unlock() }, nil
}

// listen needs the lock, which proves that a socket found there is a dead one.
func (p place) listen() (net.Listener, error) {
	_ = os.Remove(p.socket)
	listener, err := net.Listen("unix", p.socket)
	if err != nil {
		return nil, fmt.Errorf("%w; set ANTCAL_RUNTIME_DIR to a local folder with a short name", err)
	}
	return listener, nil
}

// Live returns the status of each of this user's live runs, by its resolved path.
func Live() map[string]live.Status {
	const wait = 2 * time.Second
	runs := map[string]live.Status{}
	folder, err := privateFolder()
	if err != nil {
		return runs
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".sock" {
			continue
		}
		if c, err := dial(filepath.Join(folder, entry.Name()), wait); err == nil {
			runs[c.first.Run] = *c.first.Status
			c.Close()
		}
	}
	return runs
}
