package look

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// FrequencyUnit returns the unit in which hz reads best, and its size in hertz.
func FrequencyUnit(hz float64) (string, float64) {
	switch hz = math.Abs(hz); {
	case hz >= 1e9:
		return "GHz", 1e9
	case hz >= 1e6:
		return "MHz", 1e6
	case hz >= 1e3:
		return "kHz", 1e3
	}
	return "Hz", 1
}

// Frequency words a frequency with three decimals, or up to six if it needs them.
func Frequency(hz float64) string {
	unit, size := FrequencyUnit(hz)
	text := strconv.FormatFloat(hz/size, 'f', 6, 64)
	for range 3 {
		text = strings.TrimSuffix(text, "0")
	}
	return text + " " + unit
}

// Number words a value with fixed decimals. NaN, which is no value, is a dash.
func Number(value float64, decimals int) string {
	switch {
	case math.IsNaN(value):
		return "–"
	case math.IsInf(value, 1):
		return "∞"
	case math.IsInf(value, -1):
		return "-∞"
	case math.Abs(value) >= 1e7:
		return strconv.FormatFloat(value, 'g', 4, 64)
	}
	text := strconv.FormatFloat(value, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Uncertainty is Number rounded up, since an uncertainty must never be understated.
func Uncertainty(value float64, decimals int) string {
	scale := math.Pow10(decimals)
	return Number(math.Ceil(value*scale-1e-6)/scale, decimals)
}

// Clock words a duration as minutes and seconds, with hours if there are any.
func Clock(d time.Duration) string {
	seconds := int(max(d, 0).Round(time.Second).Seconds())
	if seconds >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	return fmt.Sprintf("%d:%02d", seconds/60, seconds%60)
}
