from quarterhour_cli.main import main

main()
