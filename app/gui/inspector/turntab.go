package inspector

// TurnTab shows the panel's next tab, or with -1 the previous one.
func (in *Inspector) TurnTab(step int) {
	if !in.PanelShown() {
		in.SetPanelShown(true)
		return
	}
	in.stage.takeKeys() // What has the focus may be about to be hidden.
	count := len(in.tabs.Items)
	in.tabs.SelectIndex((in.tabs.SelectedIndex() + step + count) % count)
}
