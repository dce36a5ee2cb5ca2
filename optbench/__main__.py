"""The `optbench` command, and `python -m optbench`."""


def main() -> None:
    try:
        import optbench.cli

        optbench.cli.main()
    except KeyboardInterrupt:  # before the command line has its own handler
        raise SystemExit(130) from None


if __name__ == "__main__":
    main()
