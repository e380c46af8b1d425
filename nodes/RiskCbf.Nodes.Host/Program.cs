// In a native program the first argument is the name that it was started under, also through a symbolic link.
return RiskCbf.Nodes.NodeCatalog.Run(Path.GetFileName(Environment.GetCommandLineArgs()[0]), args);
