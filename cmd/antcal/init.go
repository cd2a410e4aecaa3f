package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"antcal/config"
)

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init TEMPLATE",
		Short: "Write a commented job here, which runs on the simulated bench",
		Long:  "Writes TEMPLATE.toml in this folder. The templates are:\n",
		Args:  cobra.MaximumNArgs(1),
	}
	list := ""
	for _, t := range config.Templates() {
		list += fmt.Sprintf("\n  %-18s %s", t.Name, t.Summary)
		cmd.ValidArgs = append(cmd.ValidArgs, t.Name+"\t"+t.Summary)
	}
	cmd.Long += list
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usageErrorf("name a template, as in: antcal init three-antenna\n%s", list)
		}
		template, err := config.FindTemplate(args[0])
		if err != nil {
			return err
		}
		path := template.Name + ".toml"
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			return usageErrorf("%s exists, and is left as it is; rename it, or work in another folder", path)
		} else if err != nil {
			return err
		}
		_, err = file.WriteString(template.Text)
		if err = errors.Join(err, file.Close()); err != nil {
			return errors.Join(err, os.Remove(path))
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), `Wrote %s. Try it on the simulated bench:
  antcal run %[1]s --bench sim
To measure, put your own antennas in it, and describe your instruments:
  antcal devices --out bench.toml
  antcal run %[1]s
`, path)
		return err
	}
	return cmd
}
