package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"antcal/model"
	"antcal/model/view"
)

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
			view.Count(len(o.Mountings), "mounting"), view.Count(o.Steps, "sweep"), roughly(o.Duration))
	}
	for i, m := range o.Mountings {
		fmt.Fprintf(&text, "%2d. %s (%s)\n    %s\n", i+1, view.Clean(m.Title), view.Count(m.Steps, "sweep"), view.Clean(m.Prompt))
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
