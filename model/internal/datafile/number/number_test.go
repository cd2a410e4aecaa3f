package number

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var decimal = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)

type failer interface{ Fatalf(string, ...any) }

func agreesWithStrconv(t failer, text string) {
	got, ok := Parse([]byte(text), '.', 0)
	if ok != decimal.MatchString(text) {
		t.Fatalf("%q: accepted is %v", text, ok)
	}
	if !ok {
		return
	}
	want, err := strconv.ParseFloat(text, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v (%v)", text, got, want, err)
	}
	if comma, _ := Parse([]byte(strings.Replace(text, ".", ",", 1)), ',', 0); comma != want {
		t.Fatalf("%q with a comma: got %v", text, comma)
	}
}

func TestEveryNumberIsRoundedAsStrconvRoundsIt(t *testing.T) {
	texts := rapid.StringMatching(`[-+]?[0-9]{0,12}\.?[0-9]{0,14}([eE][-+]?[0-9]{1,2})?`)
	rapid.Check(t, func(t *rapid.T) {
		for range 30 {
			agreesWithStrconv(t, texts.Draw(t, "text"))
		}
		agreesWithStrconv(t, strconv.FormatFloat(rapid.Float64().Draw(t, "value"), 'e', -1, 64))
	})
}

func TestAUnitIsAppliedBeforeRounding(t *testing.T) {
	// 1.001 * 1e9 is 1000999999.9999999.
	if hz, _ := Parse([]byte("1.001"), '.', 9); hz != 1001000000 {
		t.Errorf("1.001 GHz is %v Hz", hz)
	}
}

func TestNothingIsAllocated(t *testing.T) {
	short, long := []byte("-1.25e-3"), []byte("-0.12345678901234567890")
	if n := testing.AllocsPerRun(10, func() { Parse(short, '.', 0); Parse(long, '.', 0) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"", "-", "+-1", ".", "1e", "-0", ".95", "9007199254740993", "18446744073709551617", "1e999", "4.9e-324", "1e23"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { agreesWithStrconv(t, text) })
}
