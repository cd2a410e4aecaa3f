//go:build !unix

package emulator

import (
	"errors"
	"fmt"
	"io"
)

func serveTerminal(Server) (string, io.Closer, error) {
	return "", nil, fmt.Errorf("this system has no pseudo-terminals: %w", errors.ErrUnsupported)
}
