package method

import (
	"fmt"
	"slices"
	"strings"

	"antcal/config"
	"antcal/model/internal/analysis"
	"antcal/model/internal/sweep"
	"antcal/model/result"
)

// idleKeys are keys that a job may state, but that do nothing under some condition.
var idleKeys = []struct {
	keys, why string
	idle      func(*config.Job) bool
}{
	{
		"sweep.bandwidth sweep.power sweep.averages sweep.reflection sweep.reverse frequency.points frequency.step",
		"the data files are taken as they were swept", (*config.Job).FromFiles,
	},
	{
		"geometry.polarization_loss_factor", "this method takes the polarizations as aligned",
		func(j *config.Job) bool {
			return j.Method == config.QuasiFreeSpace
		},
	},
	{
		"extrapolation.aperture", "the wave model chooses its own span",
		func(j *config.Job) bool { return j.Extrapolation != nil && j.Extrapolation.Model == config.WaveModel },
	},
	{
		"quasi_free_space.element quasi_free_space.element_radius quasi_free_space.load_ohms", "the accurate procedure finds its heights in the scan",
		func(j *config.Job) bool { return j.FromFiles() && j.QuasiFree != nil && !j.QuasiFree.Simple() },
	},
}

// unused warns of what the job states in vain, so that nobody believes it to be in the result.
func unused(in Input, r *result.Result) (warnings []string) {
	job := in.Job
	for _, rule := range idleKeys {
		stated := slices.DeleteFunc(strings.Fields(rule.keys), func(key string) bool { return !job.Has(key) })
		if len(stated) > 0 && rule.idle(job) {
			warnings = append(warnings, fmt.Sprintf("the result does not depend on %s, as %s; remove that from the job", analysis.List(stated), rule.why))
		}
	}
	takesJobs := func(s sweep.Sweep) bool {
		return s.Has&sweep.Distance == 0 || max(s.DistanceM/float64(job.Geometry.Distance), float64(job.Geometry.Distance)/s.DistanceM) < 1.001
	}
	if job.FromFiles() && job.Geometry.Distance > 0 && len(in.Sweeps) > 0 && !slices.ContainsFunc(in.Sweeps, takesJobs) {
		warnings = append(warnings, fmt.Sprintf("geometry.distance is %v, but the data gives its own, such as %s in %s, and that is used; correct one of them",
			job.Geometry.Distance, analysis.Metres(in.Sweeps[0].DistanceM), in.Sweeps[0].Source))
	}
	for _, u := range job.Uncertainty {
		reaches := func(c result.Curve) bool {
			return slices.ContainsFunc(c.FrequencyHz, func(f float64) bool { return f >= float64(u.Start) && (u.Stop == 0 || f <= float64(u.Stop)) })
		}
		if !in.Partial && len(r.Curves) > 0 && !slices.ContainsFunc(r.Curves, reaches) {
			warnings = append(warnings, fmt.Sprintf("the band of the uncertainty %q holds no frequency of the result, so it adds nothing; check its start and stop", u.Name))
		}
	}
	return warnings
}
