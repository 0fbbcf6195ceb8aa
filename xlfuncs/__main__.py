from xlfuncs.cli import main

main(prog_name="xlfuncs")
