//! The top-level help, with the commands grouped by job.

use clap::Command;

const JOBS: [(&str, &[&str]); 5] = [
    ("Check coverage", &["check", "audit", "paper"]),
    ("Compute intervals", &["interval", "sensitivity", "belt", "pvalue", "fit"]),
    ("Work with results", &["compare", "report"]),
    ("Run on a farm", &["batch", "merge"]),
    ("Look up and set up", &["methods", "init", "schema", "completions"]),
];

pub(super) fn grouped(command: Command) -> Command {
    let width = command.get_subcommands().map(|one| one.get_name().len()).max().unwrap_or(0);
    let line = |name: &&str| {
        let about = command.find_subcommand(name)?.get_about()?;
        Some(format!("  {name:width$}  {about}\n"))
    };
    let heading = command.get_styles().get_header();
    let group = |(job, names): (&str, &[&str])| {
        format!("{heading}{job}:{heading:#}\n{}\n", names.iter().filter_map(line).collect::<String>())
    };
    let groups = JOBS.map(group).concat();
    let template = format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{groups}{heading}Run the study in a config:{heading:#}\n{{options}}{{after-help}}"
    );
    command.help_template(template)
}
