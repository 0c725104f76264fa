"""The towing and mooring arrangements plan, and the pilot card."""
