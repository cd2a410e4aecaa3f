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
		Use:               "plan JOB",
		Short:             "List a job's steps, time and warnings, touching nothing",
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
	cmd.Flags().StringVar(&options.Bench, "bench", "", "bench file whose soft limits and speeds apply")
	return cmd
}

func outlineText(o model.Outline) string {
	var text strings.Builder
	if o.Steps == 0 {
		fmt.Fprintf(&text, "%s (%s) measures nothing; antcal analyze prints its result.\n", view.Clean(o.Name), o.Method)
	} else {
		fmt.Fprintf(&text, "%s (%s): %s, %s, about %v of instrument time\n\n", view.Clean(o.Name), o.Method,
			counted(len(o.Mountings), "mounting"), counted(o.Steps, "sweep"), max(o.Duration.Round(time.Second), time.Second))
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

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
