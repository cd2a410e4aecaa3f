package main

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/view"
)

func init() { commands = append(commands, newPlanCommand) }

func newPlanCommand() *cobra.Command {
	var options model.Options
	cmd := &cobra.Command{
		Use:   "plan JOB",
		Short: "List a job's steps, time and warnings, touching nothing",
		Long: `Lists the mountings that a job will ask for, estimates the instruments' time, and gives the
method's advice: bands, heights and warnings. If there is a bench, the job must fit its soft limits.`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeFiles("toml"),
		RunE: func(cmd *cobra.Command, args []string) error {
			options.Job = args[0]
			outline, err := model.Plan(options)
			if err != nil {
				return err
			}
			_, err = io.WriteString(cmd.OutOrStdout(), outlineText(outline))
			return err
		},
	}
	cmd.Flags().StringVar(&options.Bench, "bench", "", "bench file whose soft limits and speeds apply (default: the one that run would use)")
	return cmd
}

func outlineText(o model.Outline) string {
	var text strings.Builder
	title := view.Clean(jobTitle(o.Name, o.Method))
	if o.Steps == 0 {
		fmt.Fprintf(&text, "%s measures nothing; antcal analyze prints its result.\n", title)
	} else {
		fmt.Fprintf(&text, "%s: %s, %s, about %s of instrument time\n\n", title,
			counted(len(o.Mountings), "mounting"), counted(o.Steps, "sweep"), roughly(o.Duration))
	}
	for i, m := range o.Mountings {
		fmt.Fprintf(&text, "%2d. %s (%s)\n    %s\n", i+1, view.Clean(m.Title), counted(m.Steps, "sweep"), view.Clean(m.Prompt))
	}
	text.WriteString(o.Page.Text())
	if len(o.Page.Warnings) > 0 {
		text.WriteString("\n")
	}
	for _, warning := range o.Page.Warnings {
		text.WriteString("warning: " + view.Clean(warning) + "\n")
	}
	return text.String()
}

// jobTitle names a job, and its method where the name does not.
func jobTitle(name, method string) string {
	if name == method {
		return name
	}
	return name + " (" + method + ")"
}

// roughly words an estimate with no more digits than it deserves.
func roughly(d time.Duration) string {
	minutes := int(d.Round(time.Minute).Minutes())
	switch {
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", max(d.Seconds(), 1))
	case minutes < 60:
		return fmt.Sprintf("%d min", minutes)
	}
	return fmt.Sprintf("%d h %d min", minutes/60, minutes%60)
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
