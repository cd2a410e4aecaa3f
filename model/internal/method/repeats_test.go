package method_test

import (
	"slices"
	"strings"
	"testing"

	"antcal/config"
	"antcal/model/internal/method"
	mt "antcal/model/internal/method/methodtest"
	"antcal/model/result"
)

func TestEveryTemplateRemountsForRepeatsAndBudgetsThemOrRefuses(t *testing.T) {
	for _, template := range config.Templates() {
		t.Run(template.Name, func(t *testing.T) {
			t.Parallel()
			twice := config.Override{Key: "repeats", Value: "2"}
			if _, err := config.ParseJob("job.toml", []byte(template.Text), twice); err != nil {
				if template.Name != config.FieldCheck || !strings.Contains(err.Error(), "remove repeats") {
					t.Fatal(err)
				}
				return
			}
			in := mt.Simulate(t, template.Text, twice)
			for _, c := range mt.Must(method.Analyze(in))(t).Curves {
				if c.Budget == nil || !slices.ContainsFunc(c.Budget.Terms, func(term result.Term) bool {
					// Each pair brings one degree of freedom, and no template has over six.
					return term.Name == "repeatability" && slices.Max(term.StandardDB) > 0 && term.Dof[0] > 0.99 && term.Dof[0] <= 6
				}) {
					t.Errorf("%s has no repeatability in its budget", c.Antenna)
				}
			}
			mountings := func() int {
				p, _, _ := method.Plan(in) // it was planned to be simulated
				return len(p.Mountings)
			}
			repeated := mountings()
			if in.Job.Repeats = 1; repeated != 2*mountings() {
				t.Errorf("%d mountings, and %d without repeats", repeated, mountings())
			}
		})
	}
}
