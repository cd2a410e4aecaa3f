package emulator_test

import (
	"flag"
	"log"
	"testing"
)

// The tests on real sockets and terminals mostly wait, so more of them run at once than there are cores.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "16"); err != nil {
		log.Fatal(err)
	}
	m.Run()
}
