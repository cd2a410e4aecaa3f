package extrapolation

import (
	"slices"
	"strconv"

	"antcal/compute/curve"
	"antcal/compute/extrapolate"
	"antcal/config"
	"antcal/model/view"
)

func choose(key, value string) view.Choice {
	return view.Choice{Key: "extrapolation." + key, Value: value}
}

func controls(job *config.Job, at focus, all []fitted) []view.Control {
	list := []view.Control{
		worstControl(all),
		orderControl(job, at, "o", "fit with a lower order", -1), orderControl(job, at, "O", "fit with a higher order", 1),
		spanControl(job, at, "[", "start the fitted span nearer", true, false), spanControl(job, at, "]", "start it farther", true, true),
		spanControl(job, at, "{", "end the fitted span nearer", false, false), spanControl(job, at, "}", "end it farther", false, true),
		ruleControl(job), modelControl(job, at),
		{Key: "0", Help: "go back to the job's own fit", Short: "reset"},
	}
	for _, key := range []string{"model", "order", "span", "fit_start", "fit_stop"} {
		list[len(list)-1].Choices = append(list[len(list)-1].Choices, choose(key, ""))
	}
	return list
}

const noFit = "there is no fit yet"

func worstControl(all []fitted) view.Control {
	c := view.Control{Key: "w", Help: "jump to the worst fit", Short: "worst", Disabled: noFit}
	worstDB := -1.0
	for _, f := range all {
		if i, expandedDB := f.worst(); expandedDB > worstDB {
			worstDB, c.Disabled, c.Select = expandedDB, "", &view.Selection{Subject: f.Title(), FrequencyHz: f.gridHz[i]}
		}
	}
	return c
}

func orderControl(job *config.Job, at focus, key, help string, change int) view.Control {
	c := view.Control{Key: key, Help: help, Short: "order"}
	if at.detail == nil {
		c.Disabled = noFit
		return c
	}
	switch order := at.detail.Order + change; {
	case order < 1:
		c.Disabled = "1 is the lowest order"
	case order > extrapolate.MaxOrder:
		c.Disabled = strconv.Itoa(extrapolate.MaxOrder) + " is the highest order"
	case at.detail.End-at.detail.First < needs(job, order):
		c.Disabled = "the span has too few distances for that order"
	default:
		c.Choices = []view.Choice{choose("order", strconv.Itoa(order))}
	}
	return c
}

// ruleControl steps through the rules that the model has.
func ruleControl(job *config.Job) view.Control {
	rules := []string{config.LeastUncertainty, config.FTest, config.AIC}
	if isWave(job) {
		rules = rules[:1]
	}
	current := job.Extrapolation.Order.Rule
	next := rules[(slices.Index(rules, current)+1)%len(rules)]
	if next == current {
		return view.Control{Key: "a", Help: "choose the order by another rule", Disabled: "the wave model has one rule, and it is in use"}
	}
	return view.Control{Key: "a", Help: "choose the order by " + next, Short: "rule", Choices: []view.Choice{choose("order", strconv.Quote(next))}}
}

// spanControl moves one end of the span by a fixed ratio, and by at least one distance.
func spanControl(job *config.Job, at focus, key, help string, near, outward bool) view.Control {
	const ratio = 1.2
	c := view.Control{Key: key, Help: help, Short: "span end"}
	if at.detail == nil {
		c.Disabled = noFit
		return c
	}
	first, last := at.detail.First, at.detail.End-1
	moved, name := &last, "fit_stop"
	if near {
		moved, name, c.Short = &first, "fit_start", "span start"
	}
	if outward {
		*moved = max(*moved+1, curve.Nearest(at.DistanceM, at.DistanceM[*moved]*ratio))
	} else {
		*moved = min(*moved-1, curve.Nearest(at.DistanceM, at.DistanceM[*moved]/ratio))
	}
	switch {
	case *moved < 0 || *moved >= len(at.DistanceM):
		c.Disabled = "the scan ends there"
	case last+1-first < needs(job, job.Extrapolation.Order.Fixed):
		c.Disabled = "too few distances would be left"
	default:
		c.Choices = []view.Choice{choose(name, strconv.Quote(strconv.FormatFloat(at.sweeps[*moved].DistanceM, 'f', -1, 64)+" m"))}
	}
	return c
}

// modelControl changes to the other model, and drops what that model cannot use.
func modelControl(job *config.Job, at focus) view.Control {
	c, e := view.Control{Key: "m", Help: "change between the polynomial and the wave model", Short: "model"}, job.Extrapolation
	switch {
	case isWave(job):
		c.Choices = []view.Choice{choose("model", strconv.Quote(config.PolynomialModel))}
	case at.scan != nil && at.scalar:
		c.Disabled = "the wave model needs phase"
	case job.Geometry.Metal() && job.Geometry.TxHeight == 0:
		c.Disabled = "the wave model needs the heights above the metal floor"
	default:
		c.Choices = []view.Choice{choose("model", strconv.Quote(config.WaveModel)), choose("order", strconv.Quote(config.LeastUncertainty))}
		if e.Span == "aperture" {
			c.Choices = append(c.Choices, choose("span", `"all"`))
		}
	}
	return c
}
