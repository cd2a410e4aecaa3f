package look

import "antcal/model/view"

// Verdict draws a large PASS or FAIL, with the worst margin and its frequency.
func (t Theme) Verdict(v view.Verdict, width int) []string {
	ink, word := Good, "PASS"
	letters := []string{"█▀▀█ ▄▀▀▄ ▄▀▀▀ ▄▀▀▀", "█▀▀▀ █▀▀█  ▀▀▄  ▀▀▄", "▀    ▀  ▀ ▀▀▀  ▀▀▀ "}
	switch {
	case v.Pass && t.ASCII:
		letters = []string{"###   ##   ###  ###", "#  # #  # #    #   ", "###  ####  ##   ## ", "#    #  #    #    #", "#    #  # ###  ### "}
	case t.ASCII:
		letters = []string{"####  ##  ### #   ", "#    #  #  #  #   ", "###  ####  #  #   ", "#    #  #  #  #   ", "#    #  # ### ####"}
	case !v.Pass:
		letters = []string{"█▀▀▀ ▄▀▀▄ ▀█▀ █   ", "█▀▀  █▀▀█  █  █   ", "▀    ▀  ▀ ▀▀▀ ▀▀▀▀"}
	}
	if !v.Pass {
		ink, word = Bad, "FAIL"
	}
	var block []string
	for _, line := range letters {
		block = append(block, Centre(t.Paint(ink, line), width))
	}
	margin := Number(v.Margin, 2)
	if v.Margin > 0 {
		margin = "+" + margin
	} else if v.Margin < 0 {
		margin = "-" + Number(-v.Margin, 2)
	}
	block = append(block, t.Pair(word+", margin", margin+" "+v.Unit, width)...)
	if v.FrequencyHz > 0 {
		block = append(block, t.Pair("worst at", Frequency(v.FrequencyHz), width)...)
	}
	return block
}
