//! `populace report`

use super::Exit;
use crate::plot::Format;
use crate::report::{Against, Report, STABILIZATION_TIME, Show};
use crate::sheet::Sheet;
use crate::{Error, Result, terminal};
use std::path::{Path, PathBuf};

/// Summarise a sweep, fit its times to a law, and draw them
#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The CSV of a sweep; several are reported together
    #[arg(value_name = "CSV", required = true)]
    files: Vec<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Draw the means and the fit, as F.svg or F.png
    #[arg(long, value_name = "F")]
    plot: Option<PathBuf>,
    /// Write the report and its figure as one self-contained page
    #[arg(short, long, value_name = "F.html")]
    output: Option<PathBuf>,
    /// The column to summarise and fit, such as convergence_time or count:A
    #[arg(long, value_name = "COLUMN", default_value = STABILIZATION_TIME)]
    measure: String,
    /// The figure's horizontal axis: log_n_log_inv_epsilon, log_n, log_squared_n, n, epsilon, or a
    /// constant such as rho [default: the one that suits the sweep]
    #[arg(long, value_name = "AXIS")]
    against: Option<String>,
    /// The figure's panels, from the top [default: mean]
    #[arg(long, value_name = "PANELS", value_delimiter = ',')]
    show: Vec<Show>,
}

pub(super) fn execute(args: Args) -> Result<Exit> {
    args.check()?;
    let sheets = args.files.iter().map(|path| Sheet::open(path));
    let report = Report::new(sheets, &args.measure)?;
    report.warnings.iter().for_each(terminal::warn);

    let axis = args.against.as_deref().map(Against::named);
    let panels = match &args.show[..] {
        [] => &[Show::Mean],
        chosen => chosen,
    };
    let figure = || report.figure(axis.as_ref(), panels);
    if let Some(path) = &args.plot {
        figure()?.save(path).map_err(Error::option("--plot"))?;
    }
    if let Some(path) = &args.output {
        // A page is passed on, so it does not give away the folders that its data lay in.
        let names = args.files.iter().filter_map(|path| path.file_name());
        let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
        let page = report.page(&names.join(", "), &figure()?);
        std::fs::write(path, page).map_err(Error::file("write", path))?;
    }
    if args.json {
        terminal::print_json(&report.json())?;
    } else {
        terminal::stream(|out| report.write_text(out))?;
    }
    Ok(Exit::Done)
}

impl Args {
    fn check(&self) -> Result<()> {
        if let Some(path) = &self.plot {
            Format::of(path).map_err(Error::option("--plot"))?;
        }
        if let Some(path) = self.output.as_deref().filter(|path| !is_page(path)) {
            return Err(Error::input(format!(
                "-o writes a web page, so `{}` must end in .html; for a picture use --plot, and \
                 for text or JSON redirect the output",
                path.display()
            )));
        }
        let outputs = self.plot.iter().chain(&self.output);
        for written in outputs.clone().filter_map(|path| path.canonicalize().ok()) {
            let same = |path: &&PathBuf| path.canonicalize().is_ok_and(|path| path == written);
            if let Some(path) = self.files.iter().find(same) {
                let path = path.display();
                return Err(Error::input(format!(
                    "{path} would be overwritten; write to another file"
                )));
            }
        }
        if outputs.count() == 0 && (self.against.is_some() || !self.show.is_empty()) {
            return Err(Error::input(
                "--against and --show shape a figure; add --plot F.svg or -o F.html",
            ));
        }
        if (1..self.show.len()).any(|index| self.show[..index].contains(&self.show[index])) {
            return Err(Error::input("--show names a panel twice; name each once"));
        }
        Ok(())
    }
}

fn is_page(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default();
    ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm")
}
