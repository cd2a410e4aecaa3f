package emulator

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// request is one command or query.
type request struct {
	// suffix is the last number in the header, such as 2 in CALC1:PAR2:DEF. It is 1 if there is none.
	suffix int
	// args are in upper case and without their quotes. There is always at least one, which may be empty.
	args []string
	wire *wire
}

// scpiServer parses SCPI, and keeps the error queue. A query that it refuses gets no reply.
type scpiServer struct {
	lock sync.Mutex
	// handlers are keyed by the short form of a header without suffixes. They return a query's reply.
	handlers map[string]func(request) string
	// short maps the long form of each keyword to its short form.
	short map[string]string
	queue []string
	// pendingUntil is when the operation under way will end.
	pendingUntil func() time.Time
}

// Entries of the error queue.
const (
	missingParameter = `-109,"Missing parameter"`
	undefinedHeader  = `-113,"Undefined header"`
	triggerIgnored   = `-211,"Trigger ignored"`
	initIgnored      = `-213,"Init ignored"`
	settingsConflict = `-221,"Settings conflict"`
	outOfRange       = `-222,"Data out of range"`
	illegalValue     = `-224,"Illegal parameter value"`
)

func newSCPIServer(identity string) *scpiServer {
	s := &scpiServer{
		handlers:     map[string]func(request) string{},
		short:        map[string]string{},
		pendingUntil: func() time.Time { return time.Time{} },
	}
	s.query("*IDN?", func(request) string { return identity })
	s.command("*CLS", func(request) { s.queue = nil })
	s.command("*WAI", func(r request) { r.wire.waitUntil(s.pendingUntil()) })
	s.query("*OPC?", func(r request) string {
		r.wire.waitUntil(s.pendingUntil())
		return "1"
	})
	s.query("SYSTem:ERRor:[NEXT]?", func(request) string {
		if len(s.queue) == 0 {
			return `+0,"No error"`
		}
		oldest := s.queue[0]
		s.queue = s.queue[1:]
		return oldest
	})
	return s
}

func (s *scpiServer) refuse(entry string) string {
	const longestQueue = 32
	if len(s.queue) < longestQueue {
		s.queue = append(s.queue, entry)
	}
	return ""
}

// query adds a header as manuals write it: the short form in capitals, optional keywords in brackets.
func (s *scpiServer) query(header string, handle func(request) string) {
	header, asks := strings.CutSuffix(header, "?")
	keys := []string{""}
	for keyword := range strings.SplitSeq(header, ":") {
		long := strings.Trim(keyword, "[]")
		short := strings.TrimRight(long, "abcdefghijklmnopqrstuvwxyz")
		s.short[strings.ToUpper(long)] = short
		for i, key := range keys {
			if keys[i] = key + ":" + short; long != keyword {
				keys = append(keys, key)
			}
		}
	}
	for _, key := range keys {
		if asks {
			key += "?"
		}
		s.handlers[key] = handle
	}
}

func (s *scpiServer) command(header string, handle func(request)) {
	s.query(header, func(r request) string {
		handle(r)
		return ""
	})
}

// number adds a numeric setting. A value outside the limits is refused.
func (s *scpiServer) number(header string, value *float64, least, most float64, changed func()) {
	s.query(header+"?", func(request) string { return fmt.Sprintf("%+.16E", *value) })
	s.command(header, func(r request) {
		got, err := strconv.ParseFloat(r.args[0], 64)
		switch {
		case r.args[0] == "":
			s.refuse(missingParameter)
		case err != nil || math.IsNaN(got):
			s.refuse(illegalValue)
		case got < least || got > most:
			s.refuse(outOfRange)
		default:
			if *value = got; changed != nil {
				changed()
			}
		}
	})
}

func (s *scpiServer) toggle(header string, on *bool, changed func()) {
	s.query(header+"?", func(request) string { return bit(*on) })
	s.command(header, func(r request) {
		i := slices.Index([]string{"OFF", "0", "ON", "1"}, r.args[0])
		if i < 0 {
			s.refuse(illegalValue)
		} else if *on = i >= 2; changed != nil {
			changed()
		}
	})
}

func bit(on bool) string {
	if on {
		return "1"
	}
	return "0"
}

// choice adds a setting that takes one of some keywords, given in their short forms.
func (s *scpiServer) choice(header string, value *string, changed func(), choices ...string) {
	s.query(header+"?", func(request) string { return *value })
	s.command(header, func(r request) {
		i := slices.IndexFunc(choices, func(c string) bool { return strings.HasPrefix(r.args[0], c) })
		if i < 0 {
			s.refuse(illegalValue)
		} else if *value = choices[i]; changed != nil {
			changed()
		}
	})
}

func (s *scpiServer) Serve(conn io.ReadWriteCloser) error {
	return serveMessages(conn, &s.lock, bufio.ScanLines, s.answer)
}

func (s *scpiServer) answer(w *wire, line string) []byte {
	var replies []string
	branch := ""
	for unit := range strings.SplitSeq(strings.ToUpper(line), ";") {
		header, arguments, _ := strings.Cut(strings.TrimSpace(unit), " ")
		if header == "" {
			continue
		}
		// After a semicolon a header goes on from the branch of the one before it.
		if header[0] != '*' {
			if header[0] != ':' {
				header = branch + header
			}
			branch = header[:strings.LastIndex(header, ":")+1]
		}
		key, suffix := s.resolve(header)
		handle, known := s.handlers[key]
		if !known {
			s.refuse(undefinedHeader)
			break
		}
		args := strings.Split(arguments, ",")
		for i := range args {
			args[i] = strings.Trim(args[i], ` "'`)
		}
		if reply := handle(request{suffix, args, w}); reply != "" {
			replies = append(replies, reply)
		}
	}
	if replies == nil {
		return nil
	}
	return []byte(strings.Join(replies, ";") + "\n")
}

func (s *scpiServer) resolve(header string) (key string, suffix int) {
	header, asks := strings.CutSuffix(strings.TrimPrefix(header, ":"), "?")
	suffix = 1
	for keyword := range strings.SplitSeq(header, ":") {
		word := strings.TrimRight(keyword, "0123456789")
		if word != keyword {
			suffix, _ = strconv.Atoi(keyword[len(word):])
		}
		if short, known := s.short[word]; known {
			word = short
		}
		key += ":" + word
	}
	if asks {
		key += "?"
	}
	return key, suffix
}
