from repacker.cli import main

main()
