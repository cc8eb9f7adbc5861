fn main() -> std::process::ExitCode {
    harq_hdl::main()
}
