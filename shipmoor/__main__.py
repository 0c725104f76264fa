from shipmoor.cli import main

main(prog_name="shipmoor")
