//! `run`: rows in, rows out, in constant memory.

use super::adapters::{Adapter, Answer};
use super::options::{EngineChoice, Settings};
use super::output::note;
use super::rows::{Kept, Rows, Writer};
use super::table::{Line, MOST_HELD, Table, bytes};
use crate::catalog::{Conversion, Design, Scale, ambiguous};
use crate::error::{Error, Result};
use crate::near::suggestion;
use crate::spec::beat::Packet;
use clap::Args;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::str::FromStr;

/// The request beats read before the engine starts. Most files end sooner, and are refused before any work.
const READ_AHEAD: usize = 1 << 15;

#[derive(Args)]
pub struct Run {
    /// A name from `harq-hdl list`, or a .toml file
    core: String,
    /// CSV with a header, a bare matrix or a .npy array; `-` or none is standard input
    file: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    engine: EngineChoice,
    /// Print `clocks=N`, from first request to last result, on standard error
    #[arg(long)]
    stats: bool,
    /// Take real soft values: multiply each by this, round and saturate; `auto` chooses the factor
    #[arg(long, value_name = "FACTOR")]
    scale: Option<Factor>,
    /// The file's positive soft values mean bit 1, not bit 0
    #[arg(long)]
    flip_sign: bool,
    /// Print the input's columns too, or only those named; one that the core also prints becomes in_<name>
    #[arg(long, value_name = "NAMES", num_args = 0.., require_equals = true, value_delimiter = ',')]
    keep: Option<Vec<String>>,
    #[command(flatten)]
    rows: Rows,
}

/// The value of `--scale`; `None` is `auto`.
#[derive(Clone, Copy)]
struct Factor(Option<f64>);

impl FromStr for Factor {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let factor = text.parse().ok().filter(|factor: &f64| factor.is_finite() && *factor > 0.0);
        (factor.is_some() || text == "auto").then_some(Self(factor)).ok_or("give a number above 0, or auto")
    }
}

impl Factor {
    fn scale(self, table: &mut Table) -> Result<Scale> {
        match (self.0, ["noise", "threshold"].into_iter().find(|column| table.reads(column))) {
            (Some(factor), _) => Ok(Scale::By(factor)),
            (None, Some(column)) => {
                Err(Error::usage(format!("--scale auto: the column {column} needs a stated factor")))
            }
            (None, None) => Ok(table.level().map_or(Scale::By(1.0), Scale::ToFit)),
        }
    }
}

pub fn run(arguments: &Run) -> Result<()> {
    let (cores, engine, target) =
        (arguments.settings.cores(&[&arguments.core])?, arguments.engine.engine, arguments.engine.target()?);
    let readers: Vec<_> = cores.iter().map(|core| Adapter::of(core).wanted(core.design())).collect();
    let given = arguments.rows.given()?;
    let (mut table, fitting) = Table::open(arguments.file.as_deref(), &given, &readers)?;
    let [chosen] = fitting[..] else { return Err(ambiguous(&arguments.core, &cores)) };
    let (core, design) = (&cores[chosen], cores[chosen].design());
    let outputs = &design.interface().outputs;
    let kept = match arguments.keep.as_deref() {
        Some([]) => Kept::beside(&table, outputs),
        Some(names) => Kept::beside(&table, outputs).only(names)?,
        None => {
            if let Some((name, _)) = given.iter().find(|(name, _)| readers[chosen].column(name).is_none()) {
                let advice = suggestion(name, readers[chosen].columns.iter().map(|it| it.name), "--keep passes it on");
                return Err(Error::usage(format!("--with: {} has no column {name}; {advice}", core.name())));
            }
            Kept::default()
        }
    };
    table.ignored(arguments.keep.is_none()).into_iter().for_each(note);

    let scale = arguments.scale.map(|factor| factor.scale(&mut table)).transpose()?;
    let conversion = Conversion::new(scale, arguments.flip_sign);
    let first = table.next_line().transpose();
    let mut rows =
        Reader { table, next: first, adapter: Adapter::of(core), design, kept: &kept, conversion: &conversion };
    let (mut first_rows, mut beats, mut held) = (Vec::new(), 0, 0);
    while let Some(row) = (beats < READ_AHEAD && held < MOST_HELD).then(|| rows.next()).flatten().transpose()? {
        beats += row.requests().map(Vec::len).sum::<usize>().max(1);
        held += bytes(&row.kept);
        first_rows.push(Ok(row));
    }
    conversion.check().map_err(|cause| Error::usage(cause).at(&rows.table.name))?;

    let mut runner = engine.start(core, &target)?;
    let writer = Writer::new(arguments.rows.out.as_deref(), &kept, outputs)?;
    let mut printer = Printer { design, writer, rows: VecDeque::new(), results: VecDeque::new(), held: 0 };
    let mut refusal = Ok(());
    for row in first_rows.into_iter().chain(rows) {
        let Ok(row) = row.map_err(|error| refusal = Err(error)) else { break };
        row.requests().try_for_each(|request| runner.submit(request, &mut printer.results))?;
        printer.held += bytes(&row.kept);
        printer.rows.push_back(row);
        // Silent rows give the engine no work, so they would pile up behind a result that it still holds. So would
        // wide ones while it waits for a full batch.
        if printer.rows.len() > 2 * READ_AHEAD || printer.held > MOST_HELD {
            runner.finish(&mut printer.results)?;
        }
        printer.print_finished()?;
    }
    // The rows before a bad one still get their results.
    runner.finish(&mut printer.results)?;
    printer.print_finished()?;
    if refusal.is_ok() {
        printer.writer.finish()?;
    }
    conversion.notes().into_iter().for_each(note);
    refusal?;

    match runner.clocks() {
        Some(clocks) if arguments.stats => note(format!("clocks={clocks}")),
        None if arguments.stats => note(format!("--stats: the {engine} engine does not see the core's clocks")),
        _ => {}
    }
    Ok(())
}

/// An input row that is not printed yet.
struct Pending {
    kept: Vec<String>,
    /// The requests of each of the core's rows that it stands for.
    parts: Vec<Vec<Packet>>,
    answer: Answer,
}

impl Pending {
    fn requests(&self) -> impl Iterator<Item = &Packet> {
        self.parts.iter().flatten()
    }
}

/// It reads a row ahead, since an answer may arrive in the row after its own.
struct Reader<'a> {
    table: Table,
    next: Option<Result<Line>>,
    adapter: &'static Adapter,
    design: &'a dyn Design,
    kept: &'a Kept,
    conversion: &'a Conversion,
}

impl Reader<'_> {
    fn pending(&mut self, line: &Line) -> Result<Pending> {
        self.next = self.table.next_line().transpose();
        let next = self.next.as_ref().and_then(|next| next.as_ref().ok()).map(|next| self.table.read(next));
        let refuse = |bad| self.table.refuse(line, &bad);
        let (rows, answer) = self.adapter.ask(self.table.read(line), next.as_ref()).map_err(refuse)?;
        let parts = rows.iter().map(|cells| self.design.requests(&cells.row().converted(self.conversion)));
        let parts = parts.map(|requests| requests.map_err(refuse)).collect::<Result<_>>()?;
        Ok(Pending { kept: self.kept.of(line), parts, answer })
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Pending>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next.take()?.and_then(|line| self.pending(&line)))
    }
}

struct Printer<'a> {
    design: &'a dyn Design,
    writer: Writer,
    rows: VecDeque<Pending>,
    results: VecDeque<Packet>,
    /// The memory that the rows' kept cells take.
    held: usize,
}

impl Printer<'_> {
    fn print_finished(&mut self) -> Result<()> {
        while self.rows.front().is_some_and(|row| row.requests().count() <= self.results.len()) {
            let Some(Pending { kept, parts, answer }) = self.rows.pop_front() else { break };
            let cells = |requests: &Vec<Packet>| {
                self.design.cells(requests, &self.results.drain(..requests.len()).collect::<Vec<_>>())
            };
            let own = answer.cells(parts.iter().map(cells).collect(), &self.design.interface().outputs);
            self.held -= bytes(&kept);
            self.writer.row(kept.iter().chain(&own))?;
        }
        Ok(())
    }
}
