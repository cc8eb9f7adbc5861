//! `run`: rows in, rows out, in constant memory.

use super::arguments::Run;
use super::output::{note, unwritable};
use super::table::Table;
use crate::catalog::{Conversion, Design, ambiguous};
use crate::error::Result;
use crate::spec::beat::Packet;
use std::collections::VecDeque;
use std::io::StdoutLock;

/// The request beats read before the engine starts. Most files end sooner, and are refused before any work.
const READ_AHEAD: usize = 1 << 15;

pub fn run(arguments: &Run) -> Result<()> {
    let (cores, engine, target) =
        (arguments.settings.cores(&[&arguments.core])?, arguments.engine.engine, arguments.engine.target()?);
    let readers: Vec<_> = cores.iter().map(|core| core.design().interface().inputs.as_slice()).collect();
    let (mut table, fitting) = Table::open(arguments.file.as_deref(), &readers)?;
    let [chosen] = fitting[..] else { return Err(ambiguous(&arguments.core, &cores)) };
    let (core, design) = (&cores[chosen], cores[chosen].design());
    if !table.ignored().is_empty() {
        note(format!("{}: ignoring the columns {}", table.name(), table.ignored().join(", ")));
    }
    let conversion = Conversion { scale: arguments.scale, flip: arguments.flip_sign, ..Conversion::default() };
    let mut rows =
        std::iter::from_fn(|| table.next_row(|row| design.requests(&row.converted(&conversion))).transpose());
    let (mut first_rows, mut beats) = (Vec::new(), 0);
    while let Some(requests) = (beats < READ_AHEAD).then(|| rows.next()).flatten().transpose()? {
        beats += requests.iter().map(Vec::len).sum::<usize>();
        first_rows.push(Ok(requests));
    }

    let mut runner = engine.start(core, &target)?;
    let mut printer = Printer::new(design)?;
    let mut refusal = Ok(());
    for row in first_rows.into_iter().chain(rows) {
        let Ok(requests) = row.map_err(|error| refusal = Err(error)) else { break };
        requests.iter().try_for_each(|request| runner.submit(request, &mut printer.results))?;
        printer.rows.push_back(requests);
        printer.print_finished()?;
    }
    // The rows before a bad one still get their results.
    runner.finish(&mut printer.results)?;
    printer.print_finished()?;
    printer.csv.flush().map_err(unwritable)?;
    if conversion.scale.is_some() || conversion.saturated.get() > 0 {
        note(format!("{} of {} soft values saturated", conversion.saturated.get(), conversion.values.get()));
    }
    refusal?;

    match runner.clocks() {
        Some(clocks) if arguments.stats => note(format!("clocks={clocks}")),
        None if arguments.stats => note(format!("--stats: the {engine} engine does not see the core's clocks")),
        _ => {}
    }
    Ok(())
}

struct Printer<'a> {
    design: &'a dyn Design,
    csv: csv::Writer<StdoutLock<'static>>,
    /// The requests of each row that is not printed yet.
    rows: VecDeque<Vec<Packet>>,
    results: VecDeque<Packet>,
}

impl<'a> Printer<'a> {
    fn new(design: &'a dyn Design) -> Result<Self> {
        let csv = csv::Writer::from_writer(std::io::stdout().lock());
        let mut printer = Self { design, csv, rows: VecDeque::new(), results: VecDeque::new() };
        printer.print(&design.interface().outputs)?;
        Ok(printer)
    }

    fn print(&mut self, cells: &[impl AsRef<[u8]>]) -> Result<()> {
        self.csv.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => unwritable(cause),
            other => panic!("a core's cells do not match its output columns: {other:?}"),
        })
    }

    fn print_finished(&mut self) -> Result<()> {
        while self.rows.front().is_some_and(|requests| requests.len() <= self.results.len()) {
            let requests = self.rows.pop_front().unwrap_or_default();
            let results: Vec<Packet> = self.results.drain(..requests.len()).collect();
            self.print(&self.design.cells(&requests, &results))?;
        }
        Ok(())
    }
}
