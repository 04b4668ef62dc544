"""One vehicle without ROS: the fusion and the controller, joined as the nodes join them."""
