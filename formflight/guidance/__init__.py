"""Where each deputy should be: objectives, designs and guidance laws."""
