//! Indentation, comments and line lengths.

const INDENT: &str = "    ";
const COLUMNS: usize = 120;

pub fn indented(text: &str) -> String {
    let line = |line: &str| if line.trim().is_empty() { String::new() } else { format!("{INDENT}{line}") };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// A doc comment as a Verilog comment, a line to a paragraph, without rustdoc's links and sections.
pub fn comment(doc: &str) -> String {
    let mut plain = doc.replace("[`", "`").replace("`]", "`");
    while let Some((start, length)) = plain.find("`(").and_then(|at| Some((at + 1, plain[at + 1..].find(')')?))) {
        plain.replace_range(start..=start + length, "");
    }
    let lines: Vec<&str> = plain.lines().map(str::trim).take_while(|line| !line.starts_with('#')).collect();
    let is_row = |line: &str| line.starts_with(['|', '-']);
    let paragraphs = lines.chunk_by(|a, b| !a.is_empty() && !b.is_empty() && !is_row(b));
    paragraphs.filter(|lines| !lines[0].is_empty()).map(|lines| format!("// {}\n", lines.join(" "))).collect()
}

/// Breaks long lines at spaces. A comment goes on as a comment, and code goes on further in.
pub fn wrapped(text: &str) -> String {
    let wrap = |line: &str| {
        let margin = &line[..line.len() - line.trim_start().len()];
        if line.len() <= COLUMNS {
            return format!("{line}\n");
        }
        let next = match line.trim_start().strip_prefix("//") {
            // A row of a table goes on under its last column.
            Some(rest) => format!("{margin}//{}", " ".repeat(rest.rfind("  ").map_or(1, |gap| gap + 2).min(60))),
            None if line.contains("//") || line.contains('"') => return format!("{line}\n"),
            None => format!("{margin}{INDENT}{INDENT}"),
        };
        let options = textwrap::Options::new(COLUMNS).subsequent_indent(&next).break_words(false);
        textwrap::fill(line, options.word_splitter(textwrap::WordSplitter::NoHyphenation)) + "\n"
    };
    text.lines().map(wrap).collect()
}
